// Every pair of entry and exit levels at which a parabola keeps its axes' acceleration limits.
#pragma once

#include <array>
#include <cstddef>

#include "planner/motion/path/piece.h"

namespace glidepath {

// A bend that loads one axis more than another can be taken faster while braking or speeding up
// than at any constant speed, since that shifts load to the idle axis. The pairs form a convex
// polygon around the origin.
class LevelPolygon {
 public:
  // Neither level may pass the piece's exit_cap.
  explicit LevelPolygon(const Piece& piece);

  [[nodiscard]] double HighestEntry() const;
  // These two need an argument at which the polygon has a point.
  [[nodiscard]] double HighestEntry(double exit_level) const;
  [[nodiscard]] double HighestExit(double entry_level) const;

 private:
  // per_entry x0 + per_exit x1 <= bound
  struct Side {
    double per_entry;
    double per_exit;
    double bound;
  };

  std::array<Side, 4 * kAxisCount + 3> sides_;
  std::size_t count_ = 0;
};

}  // namespace glidepath
