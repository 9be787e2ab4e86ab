// Turns the command line into the Job message that every command sends. output_formats.h has the
// part that depends on --to.
#pragma once

#include "absl/status/statusor.h"
#include "client/cli/arguments.h"
#include "glidepath/v1/job.pb.h"

namespace glidepath::cli {

// Reads the machine file, if one is named. Ranges are the service's to check.
absl::StatusOr<v1::Job> BuildJob(const Arguments& arguments);

}  // namespace glidepath::cli
