// The operator's commands that make a machine ready for a job, or for its restart.
#pragma once

#include <functional>
#include <string>

#include "absl/status/statusor.h"
#include "glidepath/v1/summary.pb.h"

namespace glidepath::cli {

// Reads the file, and fills in names such as {x} and {bed_temperature} from the summary's restart
// point. Fails with INVALID_ARGUMENT on a name that has no value, or whose value would mislead.
// `stopped_z` gives the machine's Z when the job was cut off, or why that is not known. It is
// called only if a command needs it.
absl::StatusOr<std::string> ReadPreamble(const std::string& path, const v1::Machine& machine,
                                         const v1::Summary& summary,
                                         const std::function<absl::StatusOr<double>()>& stopped_z);

}  // namespace glidepath::cli
