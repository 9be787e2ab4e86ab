// Parses one line of CNC G-code, without acting on it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "planner/read/gcode/line.h"
#include "planner/read/gcode/words.h"

namespace glidepath::gcode {

// A line may hold one code of each group.
enum class Group : std::uint8_t {
  kNonModal,
  kMotion,
  kPlane,
  kDistance,
  kArcDistance,
  kFeedMode,
  kUnits,
  kCutterRadius,
  kToolLength,
  kCycleReturn,
  kCoordinateSystem,
  kPathMode,
  kSpindleMode,
  kLatheMode,
  kStop,
  kToolChange,
  kSpindle,
  kCoolant,
  kOverrides,
  kCount,
};

inline constexpr int kNoCode = -1;

class CncBlock {
 public:
  // Replaces the block's contents. A code that is not supported is an error.
  bool Parse(std::string_view text, Line& line);

  // In tenths, or kNoCode.
  [[nodiscard]] int code(Group group) const { return codes_[static_cast<std::size_t>(group)]; }
  [[nodiscard]] const Words& words() const { return words_; }
  // The text of a (MSG, ...) comment, valid as long as the parsed text is.
  [[nodiscard]] std::string_view message() const { return message_; }

 private:
  bool Compact(std::string_view text, Line& line);
  void ReadComment(std::string_view comment);
  bool AddCode(char letter, double number, Line& line);

  std::array<int, static_cast<std::size_t>(Group::kCount)> codes_{};
  Words words_;
  std::string_view message_;
  std::string compact_;  // Upper case, with no blanks or comments.
};

}  // namespace glidepath::gcode
