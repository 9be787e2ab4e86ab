#include "planner/motion/path/piece.h"

#include "planner/motion/path/level_polygon.h"

namespace glidepath {
namespace {

// With the level x linear in s, from x0 to x1 over a length S, the acceleration is
//     a(s) = q'(s) (x1 - x0) / 2S + q'' x(s),   where q'' = (d1 - d0) / S.
// That is linear in s, so it is within a limit everywhere if it is at both ends. Swapping the two
// directions runs the piece backwards, which turns braking into speeding up.

double ReachOnAxes(const Piece& piece, const Vec& from, const Vec& to, double level) {
  const Vec& limit = piece.rules->limits.acceleration.per_axis();
  const double span = 2 * piece.length * kCurveAccelerationShare;
  double reach = kUnlimited;
  for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
    if (from[axis] == 0 && to[axis] == 0) continue;
    // Mirrored so that q'' >= 0. Then a(s) rises, so the end bounds it above and the start below.
    const double mirror = to[axis] >= from[axis] ? 1 : -1;
    const double start = mirror * from[axis];
    const double end = mirror * to[axis];
    const double push = span * limit[axis];
    const double turn = 2 * (end - start);
    if (end > 0) reach = std::min(reach, (level * end + push) / (end + turn));
    if (start < 0) reach = std::min(reach, level - (push + turn * level) / start);
  }
  return reach;
}

// |a|^2 <= D r^2 + 2 G r x1 + C x1^2 with r = x1 - x0 and each factor at its worst. This gives up
// a little speed to keep the result rising with x0.
double ReachOnPath(const Piece& piece, const Vec& from, const Vec& to, double level) {
  const double limit = piece.rules->limits.acceleration.path();
  const Vec turn = to - from;
  const double d = std::max(LinearDot(from, from), LinearDot(to, to));
  const double g = 2 * std::max(0.0, LinearDot(to, turn));
  const double c = 4 * LinearDot(turn, turn);
  const double spare =
      Square(2 * piece.length * kCurveAccelerationShare * limit) - c * Square(level);
  if (d == 0) return kUnlimited;
  if (spare <= 0) return level;
  const double half_slope = (g + c) * level;
  return level + spare / (half_slope + std::sqrt(Square(half_slope) + (d + 2 * g + c) * spare));
}

double Reach(const Piece& piece, const Vec& from, const Vec& to, double level) {
  double reach = ReachOnAxes(piece, from, to, level);
  if (piece.rules->limits.acceleration.path() != kUnlimited) {
    reach = std::min(reach, ReachOnPath(piece, from, to, level));
  }
  return std::max(reach, level);
}

}  // namespace

void AllowSwing(Piece& piece, double level) {
  // A limit along the path loads no axis more than another, so there is nothing to gain.
  if (level <= piece.top_level || piece.rules->limits.acceleration.path() != kUnlimited) return;
  piece.exit_cap = level;
  const LevelPolygon polygon(piece);
  // At the polygon's very tip, rounding would decide the exit.
  constexpr double kInside = 1 - 1e-6;
  piece.entry_cap = kInside * polygon.HighestEntry();
  piece.exit_at_entry_cap = (1 - 1e-10) * polygon.HighestExit(piece.entry_cap);
}

double HighestEntry(const Piece& piece, double exit_level) {
  if (exit_level >= piece.exit_at_entry_cap) return std::max(piece.entry_cap, exit_level);
  return piece.swings() ? LevelPolygon(piece).HighestEntry(exit_level)
                        : LevelBeforeBraking(piece, exit_level);
}

double LevelAfterSpeedingUp(const Piece& piece, double entry_level) {
  if (piece.straight()) return entry_level + 2 * piece.length * piece.line_acceleration;
  return Reach(piece, piece.start_direction, piece.end_direction, entry_level);
}

double LevelBeforeBraking(const Piece& piece, double exit_level) {
  if (piece.straight()) return exit_level + 2 * piece.length * piece.line_braking;
  return Reach(piece, piece.end_direction, piece.start_direction, exit_level);
}

}  // namespace glidepath
