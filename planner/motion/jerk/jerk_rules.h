// What a run of moves may do under a jerk limit: how its tolerance is shared between fitting the
// path and averaging the motion, and where a long line may have the machine's whole acceleration.
#pragma once

#include <optional>

#include "planner/motion/jerk/averager.h"
#include "planner/motion/jerk/s_curve.h"
#include "planner/motion/look_ahead/path_look_ahead.h"
#include "planner/motion/path/path_rules.h"

namespace glidepath {

// A longer window allows more acceleration for the same jerk, and moves the tool further.
struct JerkRules {
  explicit JerkRules(const PathRules& given);

  PathRules machine;  // As given.
  PathRules base;     // For the motion that is averaged: less acceleration and less tolerance.
  Averaging averaging;
  double centripetal_acceleration =
      0;  // The most, over all axes, that the tolerance allows off a line.
};

// A line, and the speeds at its ends.
struct LinePass {
  Vec direction;
  double length = 0;
  double top_speed = 0;
  double entry_speed = 0;
  double exit_speed = 0;
};

// At a constant acceleration, as the base rules run it.
double TrapezoidTime(const LinePass& line, double acceleration);

// Averaging moves the tool along a line and not off it, so there an S-curve can replace the gentle
// ramps. It coasts at each end, until the window has let go of the bends.
std::optional<SCurve> LineSCurve(const LinePass& line, const JerkRules& rules);

// Runs the long lines of an averaged run with the machine's whole acceleration.
class SCurveLineRunner final : public LineRunner {
 public:
  // The sink must outlive the runner, and the rules their use.
  explicit SCurveLineRunner(MotionSink& sink) : sink_(sink) {}
  void SetRules(const JerkRules& rules) { rules_ = &rules; }

  bool TryRun(const Vec& start, const Piece& line, double entry_speed, double exit_speed) override;

 private:
  MotionSink& sink_;
  const JerkRules* rules_ = nullptr;
};

}  // namespace glidepath
