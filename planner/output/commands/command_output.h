// What the outputs that are device commands share. They yield Timeline::chunks.
//
// The first pass runs the target's writer muted, to find what the target cannot do. The second runs
// it again, in a CommandStream. A format, in a folder below, gives its writer and its rules.
#pragma once

#include <cstdint>
#include <memory>

#include "planner/output/commands/command_stream.h"
#include "planner/output/commands/writer.h"
#include "planner/output/output.h"

namespace glidepath {

// More than the JsonToolpath packets of any one operation take, and G-code takes less.
inline constexpr std::uint64_t kMostCommandBytes = 500;

struct CommandFormat {
  WriterSetup setup;
  std::uint64_t most_commands = 200'000'000;
  // Null for plain commands. The setup outlives the archive.
  std::unique_ptr<CommandArchive> (*new_archive)(const WriterSetup&) = nullptr;
};

absl::Status CheckWriterOptions(const OutputOptions& options);

// All that follows from the job. The format then sets `new_writer`, and adjusts the options.
WriterSetup WriterSetupFor(const OutputContext& context);

// Fails with INVALID_ARGUMENT if progress lines are asked of a target that has none.
OpenedOutput OpenCommands(const OutputContext& context, CommandFormat format);

}  // namespace glidepath
