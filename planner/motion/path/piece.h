// The smooth path, and how fast each piece of it can be run.
#pragma once

#include "planner/model/axes.h"
#include "planner/motion/motion_sink.h"
#include "planner/motion/path/path_rules.h"

namespace glidepath {

// Curves are planned for this share of the acceleration. The rest covers writing them as cubics.
inline constexpr double kCurveAccelerationShare = 0.9995;

// A line or a parabola q(s), s from 0 to `length`, from the end of the piece before it. Its
// direction q'(s) changes linearly. A "level" is (ds/dt)^2, which on a line is the squared speed.
struct Piece {
  Vec end;
  Vec start_direction;
  Vec end_direction;
  MoveLabel label;
  const PathRules* rules = nullptr;
  double length = 0;
  double feed = 0;  // As programmed.
  // Any constant level up to this one keeps every limit, the feed included.
  double top_level = 0;
  // The highest level at each end: top_level, unless AllowSwing() has raised them.
  double entry_cap = top_level;
  double exit_cap = top_level;
  double exit_at_entry_cap = top_level;
  double bend_level = kUnlimited;  // The level at which bending takes all the acceleration.
  double line_acceleration = 0;    // These two are 0 on a parabola.
  double line_braking = 0;

  [[nodiscard]] bool straight() const { return line_acceleration > 0; }
  [[nodiscard]] bool swings() const { return exit_cap > top_level; }
};

// Lets a parabola pass its top_level, up to `level`, wherever a change of speed makes that
// possible.
void AllowSwing(Piece& piece, double level);

// The highest entry level from which the piece can be left at `exit_level` or below. It rises with
// its argument, and may be above entry_cap.
double HighestEntry(const Piece& piece, double exit_level);

// The highest exit level that can be reached from `entry_level`, not counting top_level. Both
// functions rise with their argument, which must be at most top_level.
double LevelAfterSpeedingUp(const Piece& piece, double entry_level);

// The highest entry level from which `exit_level` can be reached.
double LevelBeforeBraking(const Piece& piece, double exit_level);

// A stage that takes pieces, from one rest to the next.
class PieceSink {
 public:
  virtual ~PieceSink() = default;

  virtual void Begin(const Vec& start) = 0;
  virtual void Add(const Piece& piece) = 0;
  virtual void End() = 0;
};

}  // namespace glidepath
