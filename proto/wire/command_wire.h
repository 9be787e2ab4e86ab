// The messages that describe a machine part of the way through a job: restarts, the machine's
// state, and chunks, which carry that state.
#pragma once

#include <memory>
#include <optional>

#include "glidepath/v1/job.pb.h"
#include "planner/model/options.h"
#include "planner/model/segment.h"
#include "proto/wire/batch_encoder.h"

namespace glidepath {

std::optional<Restart> ReadRestart(const v1::Restart& message);

void ToProto(const MachineState& state, v1::MachineState& message);

// Sends Timeline::chunks one at a time, so it serves any output that is the bytes of a file.
std::unique_ptr<BatchEncoder> NewChunkEncoder(const v1::Output& output, const Summary& summary);

}  // namespace glidepath
