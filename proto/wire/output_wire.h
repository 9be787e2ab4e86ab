// The kinds of output on the wire. Each field of the Output message has a row in output_wire.cc,
// which says how its options are read and which encoder sends its result. Nothing else in the
// server asks which kind a job has.
#pragma once

#include <memory>
#include <string_view>

#include "absl/status/status.h"
#include "glidepath/v1/job.pb.h"
#include "planner/model/options.h"
#include "proto/wire/batch_encoder.h"

namespace glidepath {

// Fails with INVALID_ARGUMENT on what the planner's options cannot hold. CheckOptions() checks the
// rest.
absl::Status ReadOutput(const v1::Output& message, OutputOptions& output);

// These two require a message that ReadOutput() has accepted.
std::unique_ptr<BatchEncoder> NewBatchEncoder(const v1::Output& message, const Summary& summary);
// The name of the kind's field, such as "gcode". It lasts as long as the program.
std::string_view OutputName(const v1::Output& message);

}  // namespace glidepath
