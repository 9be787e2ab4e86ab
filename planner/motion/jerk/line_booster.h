// Runs the long lines of an averaged run with the machine's whole acceleration.
#pragma once

#include <optional>

#include "planner/motion/jerk/jerk_rules.h"
#include "planner/motion/jerk/s_curve.h"
#include "planner/motion/path/piece_runner.h"

namespace glidepath {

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
std::optional<SCurve> BoostedCurve(const LinePass& line, const JerkRules& rules);

class LineBooster final : public LineRunner {
 public:
  // The sink must outlive the booster, and the rules their use.
  explicit LineBooster(MotionSink& sink) : sink_(sink) {}
  void SetRules(const JerkRules& rules) { rules_ = &rules; }

  bool TryRun(const Vec& start, const Piece& line, double entry_speed, double exit_speed) override;

 private:
  MotionSink& sink_;
  const JerkRules* rules_ = nullptr;
};

}  // namespace glidepath
