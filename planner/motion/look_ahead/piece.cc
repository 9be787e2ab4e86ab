#include "planner/motion/look_ahead/piece.h"

#include <span>

namespace glidepath {
namespace {

// With the squared speed x linear in s, from x0 to x1 over a length S, the acceleration is
//     a(s) = q'(s) (x1 - x0) / 2S + q'' x(s),   where q'' = (d1 - d0) / S.
// That is linear in s, so it is within a limit everywhere if it is at both ends. Swapping the two
// directions runs the piece backwards, which turns braking into speeding up.

double V2WithinAxisLimits(const Piece& piece, const Vec& from, const Vec& to, double v2) {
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
    if (end > 0) reach = std::min(reach, (v2 * end + push) / (end + turn));
    if (start < 0) reach = std::min(reach, v2 - (push + turn * v2) / start);
  }
  return reach;
}

// |a|^2 <= D r^2 + 2 G r x1 + C x1^2 with r = x1 - x0 and each factor at its worst. This gives up
// a little speed to keep the result rising with x0.
double V2WithinPathLimit(const Piece& piece, const Vec& from, const Vec& to, double v2) {
  const double limit = piece.rules->limits.acceleration.path();
  const Vec turn = to - from;
  const double d = std::max(LinearDot(from, from), LinearDot(to, to));
  const double g = 2 * std::max(0.0, LinearDot(to, turn));
  const double c = 4 * LinearDot(turn, turn);
  const double spare = Square(2 * piece.length * kCurveAccelerationShare * limit) - c * Square(v2);
  if (d == 0) return kUnlimited;
  if (spare <= 0) return v2;
  const double half_slope = (g + c) * v2;
  return v2 + spare / (half_slope + std::sqrt(Square(half_slope) + (d + 2 * g + c) * spare));
}

double V2OnParabola(const Piece& piece, const Vec& from, const Vec& to, double v2) {
  double reach = V2WithinAxisLimits(piece, from, to, v2);
  if (piece.rules->limits.acceleration.path() != kUnlimited) {
    reach = std::min(reach, V2WithinPathLimit(piece, from, to, v2));
  }
  return std::max(reach, v2);
}

}  // namespace

void AllowAboveCruise(Piece& piece, double v2) {
  // A limit along the path loads no axis more than another, so there is nothing to gain.
  if (v2 <= piece.max_cruise_v2 || piece.rules->limits.acceleration.path() != kUnlimited) return;
  piece.max_exit_v2 = v2;
  const FeasibleV2 polygon(piece);
  // At the polygon's very tip, rounding would decide the exit.
  constexpr double kInside = 1 - 1e-6;
  piece.max_entry_v2 = kInside * polygon.MaxEntryV2();
  piece.exit_v2_at_max_entry = (1 - 1e-10) * polygon.MaxExitV2(piece.max_entry_v2);
}

double MaxEntryV2(const Piece& piece, double exit_v2) {
  if (exit_v2 >= piece.exit_v2_at_max_entry) return std::max(piece.max_entry_v2, exit_v2);
  return piece.may_exceed_cruise() ? FeasibleV2(piece).MaxEntryV2(exit_v2)
                                   : V2BeforeBraking(piece, exit_v2);
}

double V2AfterAccelerating(const Piece& piece, double entry_v2) {
  if (piece.straight()) return entry_v2 + 2 * piece.length * piece.line_acceleration;
  return V2OnParabola(piece, piece.start_direction, piece.end_direction, entry_v2);
}

double V2BeforeBraking(const Piece& piece, double exit_v2) {
  if (piece.straight()) return exit_v2 + 2 * piece.length * piece.line_braking;
  return V2OnParabola(piece, piece.end_direction, piece.start_direction, exit_v2);
}

// NOLINTNEXTLINE(*-member-init): only the first count_ sides are read.
FeasibleV2::FeasibleV2(const Piece& piece) {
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
  sides_[count_++] = {1, 0, piece.max_exit_v2};
  sides_[count_++] = {0, 1, piece.max_exit_v2};
  // An entry that forced the exit lower than this would lose more than it won.
  sides_[count_++] = {0, -1, -0.7 * piece.max_cruise_v2};
}

// Each upper bound on the exit, set against each lower bound, leaves a bound on the entry alone.
double FeasibleV2::MaxEntryV2() const {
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

double FeasibleV2::MaxEntryV2(double exit_v2) const {
  double highest = kUnlimited;
  for (const Side& side : std::span(sides_).first(count_)) {
    if (side.per_entry <= 0) continue;
    highest = std::min(highest, (side.bound - side.per_exit * exit_v2) / side.per_entry);
  }
  return highest;
}

double FeasibleV2::MaxExitV2(double entry_v2) const {
  double highest = kUnlimited;
  for (const Side& side : std::span(sides_).first(count_)) {
    if (side.per_exit <= 0) continue;
    highest = std::min(highest, (side.bound - side.per_entry * entry_v2) / side.per_exit);
  }
  return highest;
}

}  // namespace glidepath
