// Parses one line of CNC G-code, and checks that its words go together, without acting on it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "planner/read/gcode/cnc/parameters.h"
#include "planner/read/gcode/line.h"
#include "planner/read/gcode/words.h"

namespace glidepath::gcode {

// A line may hold one code of each group.
enum class Group : std::uint8_t {
  kMotion,
  kNonModal,
  kPlane,
  kDistance,
  kArcDistance,
  kFeedMode,
  kUnits,
  kCutterRadius,
  kToolLength,
  kCycleReturn,
  kWorkSystem,
  kPathMode,
  kSpindleMode,
  kLatheMode,
  kStop,
  kToolChange,
  kSpindle,
  kCoolant,
  kOverrides,
  kSignals,
  kUser,
  kCount,
};

inline constexpr int kNoCode = -1;
inline constexpr Letters kAxisWords = LettersOf(kAxisLetters);

// Such as "G61.1".
std::string CodeName(char letter, int tenths);

class Block {
 public:
  // Replaces the block's contents, from the words of a CompactLine. A code that is not supported
  // is an error, and so is a word that no code takes.
  bool Parse(std::string_view text, const Parameters& parameters, int motion_in_force, Line& line);

  // In tenths, or kNoCode.
  [[nodiscard]] int code(Group group) const { return codes_[static_cast<std::size_t>(group)]; }
  // Whether it has more than a motion code.
  [[nodiscard]] bool has_other_codes() const { return has_other_codes_; }
  // The motion that the line makes, named or modal, or kNoCode.
  [[nodiscard]] int motion() const { return motion_; }
  [[nodiscard]] const Words& words() const { return words_; }
  [[nodiscard]] const std::optional<double>& radius() const { return radius_; }
  [[nodiscard]] const std::optional<double>& angle() const { return angle_; }
  [[nodiscard]] bool is_polar() const { return radius_ || angle_; }
  // They take effect together, once the whole line has been read.
  [[nodiscard]] const std::vector<std::pair<ParameterId, double>>& settings() const {
    return settings_;
  }

  // Reads a word, if it is there, as a whole number of `least` or more.
  bool ReadWhole(char letter, int least, int& value, Line& line) const;

 private:
  bool TakeItem(std::string_view& text, const Parameters& parameters, Line& line);
  bool AddCode(char letter, double number, Line& line);
  bool FindMotion(int motion_in_force, Line& line);
  bool CheckWordsAreUsed(Line& line) const;

  std::array<int, static_cast<std::size_t>(Group::kCount)> codes_{};
  bool has_other_codes_ = false;
  Letters taken_ = 0;  // By the codes other than motion.
  int motion_ = kNoCode;
  Words words_;
  std::optional<double> radius_;
  std::optional<double> angle_;
  std::vector<std::pair<ParameterId, double>> settings_;
};

}  // namespace glidepath::gcode
