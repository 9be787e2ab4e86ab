// The modes and offsets in force in a CNC program.
#pragma once

#include <cstddef>

#include "planner/machine/setup.h"
#include "planner/model/dialect.h"
#include "planner/model/operation.h"
#include "planner/read/gcode/codes.h"

namespace glidepath::gcode {

inline constexpr std::size_t kCncAxisCount = 6;

constexpr bool IsArc(int motion) {
  return motion == g::kArcClockwise || motion == g::kArcCounterClockwise;
}
constexpr bool IsCycle(int motion) { return motion == g::kChipBreak || motion > g::kCancelMotion; }

// G54 to G59.3 are the work systems 0 to 8.
constexpr std::size_t WorkSystemOfCode(int tenths) {
  return static_cast<std::size_t>(tenths <= g::kWorkSystem6 ? (tenths - g::kWorkSystem1) / 10
                                                            : 6 + tenths - g::kWorkSystem7);
}
constexpr int CodeOfWorkSystem(std::size_t system) {
  const auto index = static_cast<int>(system);
  return index < 6 ? g::kWorkSystem1 + 10 * index : g::kWorkSystem7 + index - 6;
}

// Lengths are in mm and angles in degrees, whatever the program's units.
// NOLINTNEXTLINE(clang-analyzer-optin.performance.Padding): a job has one, grouped by meaning.
struct CncState {
  [[nodiscard]] Vec origin() const { return work_offset + g92_offset + tool_offset; }
  [[nodiscard]] double UnitOf(std::size_t axis) const {
    return axis < kLinearAxisCount ? unit_mm : 1;
  }

  Dialect dialect = Dialect::kLinuxCnc;
  bool dialect_is_guess = false;
  bool has_mist = false;  // Whether grbl was built with M7.
  Plane plane = Plane::kXY;
  bool relative = false;
  bool absolute_center = false;
  // As programmed, in machine coordinates: compensation puts the tool beside it.
  Vec position = {};
  double unit_mm = 1;
  int motion = g::kCancelMotion;
  int feed_mode = g::kFeedPerMinute;
  double feed = 0;       // mm per minute, or per turn of the spindle.
  double feed_word = 0;  // The same F as it was written, which is what degrees go by.
  bool retracts_to_r = true;
  PathControl control = {};
  double spindle_rpm = 0;
  bool has_spindle_rpm = false;
  int spindle_direction = 0;
  bool spindle_awaits_start = false;  // A tool change has stopped it.
  bool allows_feed_override = true;
  bool allows_speed_override = true;
  int selected_tool = 0;
  int tool = 0;

  // The offsets in force. The stored ones apply when a code next loads them.
  std::size_t work_system = 0;
  Vec work_offset = {};
  Vec g92_offset = {};
  Vec tool_offset = {};
  bool has_tool_offset = false;
  int compensation = g::kCompensationOff;
  Setup stored = {};
  bool has_tool_table = false;
};

}  // namespace glidepath::gcode
