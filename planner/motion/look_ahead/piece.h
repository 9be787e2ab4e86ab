// The lines and parabolas of a blended path, and how fast each can be entered and left. A name
// with "v2" is a squared speed, (ds/dt)^2, which changes linearly with distance under constant
// acceleration.
#pragma once

#include <array>
#include <cstddef>

#include "planner/model/axes.h"
#include "planner/motion/path/path_rules.h"
#include "planner/motion/timer.h"

namespace glidepath {

// Curves are planned for this share of the acceleration. The rest covers writing them as cubics.
inline constexpr double kCurveAccelerationShare = 0.9995;

// A line or a parabola q(s), s from 0 to `length`, from the end of the piece before it. Its
// direction q'(s) changes linearly.
struct Piece {
  Vec end;
  Vec start_direction;
  Vec end_direction;
  MoveLabel label;
  const PathRules* rules = nullptr;
  double length = 0;
  double feed = 0;  // As programmed.
  // Any constant v2 up to this one keeps every limit, the feed included.
  double max_cruise_v2 = 0;
  // The highest at each end: max_cruise_v2, unless AllowAboveCruise() has raised them.
  double max_entry_v2 = max_cruise_v2;
  double max_exit_v2 = max_cruise_v2;
  double exit_v2_at_max_entry = max_cruise_v2;
  double centripetal_v2 = kUnlimited;  // At which bending takes all the acceleration.
  double line_acceleration = 0;        // These two are 0 on a parabola.
  double line_braking = 0;

  [[nodiscard]] bool straight() const { return line_acceleration > 0; }
  [[nodiscard]] bool may_exceed_cruise() const { return max_exit_v2 > max_cruise_v2; }
};

// Lets a parabola pass its max_cruise_v2, up to `v2`, wherever a change of speed makes that
// possible.
void AllowAboveCruise(Piece& piece, double v2);

// The highest entry v2 from which the piece can be left at `exit_v2` or below. It rises
// with its argument, and may be above max_entry_v2.
double MaxEntryV2(const Piece& piece, double exit_v2);

// The highest exit v2 that can be reached from `entry_v2`, not counting max_cruise_v2.
// Both functions rise with their argument, which must be at most max_cruise_v2.
double V2AfterAccelerating(const Piece& piece, double entry_v2);

// The highest entry v2 from which `exit_v2` can be reached.
double V2BeforeBraking(const Piece& piece, double exit_v2);

// A stage that takes pieces, from one rest to the next.
class PieceSink {
 public:
  virtual ~PieceSink() = default;

  virtual void Begin(const Vec& start) = 0;
  virtual void Add(const Piece& piece) = 0;
  virtual void End() = 0;
};

// Every pair of entry and exit v2 at which a parabola keeps its axes' acceleration limits.
//
// A bend that loads one axis more than another can be taken faster while braking or speeding up
// than at any constant speed, since that shifts load to the idle axis. The pairs form a convex
// polygon around the origin.
class FeasibleV2 {
 public:
  // Neither may pass the piece's max_exit_v2.
  explicit FeasibleV2(const Piece& piece);

  [[nodiscard]] double MaxEntryV2() const;
  // These two need an argument at which the polygon has a point.
  [[nodiscard]] double MaxEntryV2(double exit_v2) const;
  [[nodiscard]] double MaxExitV2(double entry_v2) const;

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
