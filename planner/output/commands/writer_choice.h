// Settles what a job's commands are written for.
#pragma once

#include "absl/status/statusor.h"
#include "planner/output/commands/writer.h"
#include "planner/read/reader.h"

namespace glidepath {

// The target is the caller's, or else the machine's dialect, or else the document's. Fails with
// INVALID_ARGUMENT if the options do not suit it.
absl::StatusOr<WriterSetup> ChooseWriter(const Input& input, const JobOptions& options);

}  // namespace glidepath
