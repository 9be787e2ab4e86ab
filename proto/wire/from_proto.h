// Turns a request's messages into the planner's options.
#pragma once

#include "absl/status/statusor.h"
#include "glidepath/v1/job.pb.h"
#include "planner/model/options.h"
#include "proto/wire/machine_wire.h"

namespace glidepath {

// Fails with INVALID_ARGUMENT on anything unknown, out of range or contradictory. What the
// job says of the call itself is left to the server: its source, resume token and machine file.
absl::StatusOr<JobOptions> OptionsFromProto(const v1::Job& job);

}  // namespace glidepath
