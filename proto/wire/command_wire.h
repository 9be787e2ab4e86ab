// Command outputs and restarts, from and to messages.
#pragma once

#include <optional>

#include "glidepath/v1/job.pb.h"
#include "planner/model/options.h"
#include "planner/model/segment.h"

namespace glidepath {

// Leaves `output` alone if the message asks for another kind.
absl::Status ReadCommandOutput(const v1::Output& message, OutputOptions& output);
std::optional<Restart> ReadRestart(const v1::Restart& message);

void ToProto(const MachineState& state, v1::MachineState& message);
// Takes the chunk's bytes. Fills everything but the number and the resume token.
void EncodeChunk(Chunk& chunk, v1::Chunk& message);

}  // namespace glidepath
