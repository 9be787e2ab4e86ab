#include "planner/motion/path/level_polygon.h"

#include <span>

namespace glidepath {

// NOLINTNEXTLINE(*-member-init): only the first count_ sides are read.
LevelPolygon::LevelPolygon(const Piece& piece) {
  const Vec& limit = piece.rules->limits.acceleration.per_axis();
  for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
    const double start = piece.start_direction[axis];
    const double end = piece.end_direction[axis];
    if (start == 0 && end == 0) continue;
    // 2 S a is  start (x1 - x0) + turn x0  at the start, and  end (x1 - x0) + turn x1  at the end.
    const double push = 2 * piece.length * kCurveAccelerationShare * limit[axis];
    const double turn = 2 * (end - start);
    for (const double sign : {1.0, -1.0}) {
      sides_[count_++] = {sign * (turn - start), sign * start, push};
      sides_[count_++] = {-sign * end, sign * (end + turn), push};
    }
  }
  sides_[count_++] = {1, 0, piece.exit_cap};
  sides_[count_++] = {0, 1, piece.exit_cap};
  // An entry that forced the exit lower than this would lose more than it won.
  sides_[count_++] = {0, -1, -0.7 * piece.top_level};
}

// Each upper bound on the exit, set against each lower bound, leaves a bound on the entry alone.
double LevelPolygon::HighestEntry() const {
  double highest = kUnlimited;
  for (const Side& upper : std::span(sides_).first(count_)) {
    if (upper.per_exit <= 0) continue;
    for (const Side& lower : std::span(sides_).first(count_)) {
      const double per_entry = lower.per_entry * upper.per_exit - upper.per_entry * lower.per_exit;
      if (lower.per_exit > 0 || per_entry <= 0) continue;
      highest = std::min(highest,
                         (lower.bound * upper.per_exit - upper.bound * lower.per_exit) / per_entry);
    }
  }
  return highest;
}

double LevelPolygon::HighestEntry(double exit_level) const {
  double highest = kUnlimited;
  for (const Side& side : std::span(sides_).first(count_)) {
    if (side.per_entry <= 0) continue;
    highest = std::min(highest, (side.bound - side.per_exit * exit_level) / side.per_entry);
  }
  return highest;
}

double LevelPolygon::HighestExit(double entry_level) const {
  double highest = kUnlimited;
  for (const Side& side : std::span(sides_).first(count_)) {
    if (side.per_exit <= 0) continue;
    highest = std::min(highest, (side.bound - side.per_entry * entry_level) / side.per_exit);
  }
  return highest;
}

}  // namespace glidepath
