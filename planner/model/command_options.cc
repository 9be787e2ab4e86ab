#include "planner/model/command_options.h"

#include <fmt/core.h>

#include <algorithm>

namespace glidepath {
namespace {

bool AreNames(const std::vector<std::string>& names) {
  return names.size() <= 2 &&
         std::ranges::all_of(names, [](const std::string& name) { return name.size() <= 64; });
}

}  // namespace

absl::Status CheckCommandOptions(const CommandOptions& options) {
  const ChunkLimits& chunks = options.chunks;
  const ArchiveFacts& facts = options.archive;
  std::string fault;
  if (options.target == Dialect::kRepRap) {
    fault = "G-code is written for linuxcnc, grbl, marlin and klipper, and not for reprap";
  } else if (!(options.arc_tolerance_mm >= 1e-4) || options.arc_tolerance_mm > 10) {
    fault = fmt::format("the arc tolerance is {}; it must be from 0.0001 to 10 mm",
                        options.arc_tolerance_mm);
  } else if (options.jsontoolpath_version < 1 || options.jsontoolpath_version > 3) {
    fault = "JsonToolpath has the versions 1, 2 and 3";
  } else if (chunks.bytes < ChunkLimits::kLeastBytes || chunks.bytes > ChunkLimits::kMostBytes) {
    fault = fmt::format("a chunk's bound is {} bytes; it must be from {} to {}", chunks.bytes,
                        ChunkLimits::kLeastBytes, ChunkLimits::kMostBytes);
  } else if (!(chunks.seconds > 0)) {
    fault = "a chunk's bound in seconds must be above 0";
  } else if (!AreNames({facts.bot_type}) || !AreNames(facts.tool_types) ||
             !AreNames(facts.materials)) {
    fault = "an archive takes up to two tool types and materials, and names of up to 64 bytes";
  }
  return fault.empty() ? absl::OkStatus() : absl::InvalidArgumentError(fault);
}

}  // namespace glidepath
