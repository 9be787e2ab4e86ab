// Turns a request's messages into the planner's options.
#pragma once

#include "absl/status/statusor.h"
#include "glidepath/v1/job.pb.h"
#include "planner/model/options.h"

namespace glidepath {

// Fails with INVALID_ARGUMENT on anything unknown, out of range or contradictory.
absl::StatusOr<JobOptions> OptionsFromProto(const v1::Job& job);

// An empty name is no dialect.
absl::Status ReadDialect(const std::string& name, std::optional<Dialect>& dialect);

}  // namespace glidepath
