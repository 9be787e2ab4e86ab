// Where the commands written so far leave the tool, in the controller's coordinates.
#pragma once

#include <array>
#include <cstdint>

#include "planner/base/decimal.h"
#include "planner/model/move.h"

namespace glidepath {

// A move, in whole units of the last decimal.
struct Stride {
  using Units = std::array<std::int64_t, kAxisCount>;

  [[nodiscard]] std::int64_t travel(std::size_t axis) const { return to[axis] - from[axis]; }

  Units from;
  Units to;
  AxisSet absolute;  // The axes to write as positions, and as distances. Extruders are in neither.
  AxisSet relative;
  AxisSet assumed;  // Those whose position rests on where the plan takes the tool to have been.
};

// Where a target can take distances in place of positions. kAsProgrammed keeps every distance a
// distance, and repeats every position that the program repeats.
enum class Distances : std::uint8_t { kNone, kWholeMove, kEachAxis, kAsProgrammed };

// Positions are rounded, never distances, so rounding does not add up.
//
// A real machine need not stand where the plan assumes, and may have other offsets. So an axis is
// "known" only once a command has given it a position. Until then, a position for it is written
// even if the plan sees no change, and a distance stays a distance.
class WrittenPosition {
 public:
  WrittenPosition(const Vec& start, const Vec& origin, int decimals);

  [[nodiscard]] int decimals() const { return decimals_; }
  // In machine coordinates, and not rounded.
  [[nodiscard]] const Vec& planned() const { return position_; }
  [[nodiscard]] const Vec& origin() const { return origin_; }
  [[nodiscard]] AxisSet known() const { return known_; }
  [[nodiscard]] AxisSet restated() const { return restated_; }

  Stride Advance(const Move& move, Distances distances);
  // The tool has moved by other means.
  void Relocate(const Vec& position);
  void SetOrigin(const Vec& origin);
  // G92: the tool, where rounding has left it, is said to be at `units`.
  void Declare(std::size_t axis, std::int64_t units);

  void Forget(AxisSet axes = AxisSet().set()) {
    known_ &= ~axes;
    restated_ &= ~axes;
  }
  // The next move gives these a position.
  void Restate(AxisSet axes) {
    Forget();
    restated_ = axes;
  }

 private:
  Vec position_;
  Vec origin_;
  int decimals_;
  Stride::Units at_ = {};
  AxisSet known_;
  AxisSet restated_;
};

}  // namespace glidepath
