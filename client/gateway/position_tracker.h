// Where the commands sent so far leave the tool, to compare with what the firmware reports.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "planner/base/code_words.h"
#include "planner/model/dialect.h"

namespace glidepath::gateway {

// X, Y, Z and E in mm, in the coordinates that commands give. Any of them may be unknown.
using Coordinates = std::array<std::optional<double>, 4>;
inline constexpr std::string_view kCoordinateLetters = "XYZE";
inline constexpr std::size_t kHeight = 2;
inline constexpr std::size_t kFilament = 3;

struct Motion {
  // A routine, such as homing or a macro, moves in a way that its text does not show.
  enum class Kind : std::uint8_t { kNone, kLine, kArc, kRoutine };

  [[nodiscard]] bool is_move() const { return kind == Kind::kLine || kind == Kind::kArc; }
  // Whether it lays filament along a path.
  [[nodiscard]] bool prints() const { return filament_mm > 0 && names_x_or_y; }

  Kind kind = Kind::kNone;
  Coordinates from = {};
  Coordinates to = {};
  // From the start to the centre, for an arc in XY that gives it.
  std::optional<std::array<double, 2>> to_centre = {};
  double filament_mm = 0;    // 0 also if it is not known.
  bool is_relative = false;  // Whether X, Y and Z are distances.
  bool names_x_or_y = false;
};

// Reads only as much of G-code as the writers use. After anything else, the place is unknown until
// later moves or the firmware give it again.
class PositionTracker {
 public:
  explicit PositionTracker(Dialect firmware) : is_printer_(IsPrinterDialect(firmware)) {}

  Motion Apply(std::string_view command);
  // What the firmware reports, when it has read every command that was applied.
  void Set(const Coordinates& reported) { position_ = reported; }

 private:
  // Returns false for a code whose effect on the position is not known.
  bool ApplyCode(std::string_view code);
  void Move(const std::vector<CodeWord>& words, Motion& motion);
  void SetByG92(const std::vector<CodeWord>& words);

  bool is_printer_;
  Coordinates position_ = {};
  Motion::Kind mode_ = Motion::Kind::kLine;
  bool is_relative_ = false;
  bool filament_is_relative_ = false;
  bool is_in_inches_ = false;
  bool is_in_xy_ = true;
};

}  // namespace glidepath::gateway
