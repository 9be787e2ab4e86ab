// The operator's commands that make a machine ready for a job, or for its restart.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "glidepath/v1/commands.pb.h"

namespace glidepath::cli {

// Reads the file, and fills in names such as {x} and {bed_temperature} from `state`. Fails with
// INVALID_ARGUMENT on any other name, and on any name at all if `state` is null.
absl::StatusOr<std::string> ReadPreamble(const std::string& path, const v1::MachineState* state);

}  // namespace glidepath::cli
