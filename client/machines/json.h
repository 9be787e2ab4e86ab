// Messages from Protobuf JSON, with faults that name their line.
#pragma once

#include <google/protobuf/message.h>

#include "client/machines/reading.h"

namespace glidepath::machines {

// A key that is unknown, or given twice, is a fault.
void ReadJson(const TextFile& file, google::protobuf::Message& message, Reading& reading);

}  // namespace glidepath::machines
