// Turns the planner's results into messages.
#pragma once

#include <vector>

#include "glidepath/v1/planner_service.pb.h"
#include "planner/model/diagnostics.h"
#include "planner/model/summary.h"
#include "proto/wire/enums.h"
#include "proto/wire/machine_wire.h"

namespace glidepath {

void ToProto(const Summary& summary, v1::Summary& message);
// Adds to those that are there.
void ToProto(const std::vector<Diagnostic>& diagnostics,
             google::protobuf::RepeatedPtrField<v1::Diagnostic>& messages);

}  // namespace glidepath
