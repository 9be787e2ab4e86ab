// What a caller can ask of the outputs that are device commands.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "planner/model/axes.h"
#include "planner/model/dialect.h"

namespace glidepath {

// What a .makerbot archive's meta.json says and its toolpath does not. Empty or 0 is not known.
struct ArchiveFacts {
  std::string bot_type = {};
  std::vector<std::string> tool_types = {};
  std::vector<std::string> materials = {};
  std::vector<double> extruder_temperatures = {};
  double platform_temperature = 0;
  double chamber_temperature = 0;
  // A Method heats its chamber until the air at the nozzles' height is this warm.
  std::optional<double> build_plane_temperature = {};
  std::vector<double> filament_grams_per_mm = {};  // For each tool.
};

struct ChunkLimits {
  static constexpr std::size_t kLeastBytes = 512;
  static constexpr std::size_t kMostBytes = std::size_t{1} << 20U;

  std::size_t bytes = std::size_t{64} * 1024;
  double seconds = kUnlimited;
  bool with_lines = false;  // Whether a chunk gives the source and time of each line of G-code.
};

struct CommandOptions {
  std::optional<Dialect> target = {};  // For G-code.
  bool progress = false;
  bool cut_arcs = false;
  double arc_tolerance_mm = 0.002;
  int jsontoolpath_version = 3;
  ArchiveFacts archive = {};
  ChunkLimits chunks = {};
};

absl::Status CheckCommandOptions(const CommandOptions& options);

}  // namespace glidepath
