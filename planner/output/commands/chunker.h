// Cuts written commands into chunks.
#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "planner/model/command_options.h"
#include "planner/model/segment.h"

namespace glidepath {

// A chunk ends before the command that would take it past a limit. So one passes a limit only if a
// single command does.
class Chunker {
 public:
  // `chunks` must outlive the chunker.
  Chunker(const ChunkLimits& limits, std::vector<Chunk>& chunks)
      : limits_(limits), chunks_(chunks) {}

  // `text` is one command, with any that prepare for it. `state` is the machine's before it.
  void Add(std::string_view text, Source source, double end_s, const MachineState& state);
  // Ends the open chunk, if it has any text.
  void Cut();
  // Call once, after the last command.
  void Finish();

 private:
  ChunkLimits limits_;
  std::vector<Chunk>& chunks_;
  Chunk open_;
  std::optional<Chunk> closed_;  // Held back, since the time of commands with no text may follow.
};

}  // namespace glidepath
