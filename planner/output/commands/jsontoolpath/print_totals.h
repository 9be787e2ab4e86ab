// What a .makerbot archive's meta.json says of its toolpath.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>

#include "planner/model/axes.h"
#include "planner/model/command_options.h"

namespace glidepath {

struct PrintTotals {
  std::uint64_t commands = 0;
  std::uint64_t layers = 0;
  std::uint64_t z_transitions = 0;
  double commanded_duration_s = 0;  // With every move at its feed.
  std::array<double, 2> extrusion_mm = {};
  std::array<double, 2> extruder_temperatures = {};  // The first that each is set to.
  double platform_temperature = 0;
  double chamber_temperature = 0;
  bool has_second_tool = false;
  std::optional<Bounds> printed;  // The box around the moves that extrude.
  std::optional<Bounds> moved;
};

// MakerBot's own files have only whole degrees, which every reader of the format takes.
std::int64_t WholeDegrees(double celsius);

// `checksum` is the toolpath's, and gives the archive its UUID.
std::string MetaJson(const PrintTotals& totals, const CommandOptions& options, double duration_s,
                     std::uint32_t checksum);

}  // namespace glidepath
