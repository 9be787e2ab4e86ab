// The reader for G-code of every dialect.
#pragma once

#include "planner/read/reader.h"

namespace glidepath {

absl::StatusOr<Input> PrepareGcode(const ReadRequest& request);

}  // namespace glidepath
