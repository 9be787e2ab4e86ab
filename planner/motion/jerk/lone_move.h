// A move from rest to rest under a jerk limit.
#pragma once

#include <cstdint>

#include "planner/motion/jerk/averager.h"
#include "planner/motion/jerk/s_curve.h"
#include "planner/motion/run_planner.h"

namespace glidepath {

// Along the move's feed length. It is the optimum for a line.
SCurve LoneCurve(const Move& move, const Limits& limits);

// Runs an arc as a spline through samples of its S-curve.
class LoneArc {
 public:
  // The averager must outlive this.
  LoneArc(const LabelledMove& arc, const PathRules& rules, Averager& averager);

  // Does a bounded amount of work, and returns whether there is more.
  bool Step();

 private:
  Move move_;
  Averager& averager_;
  SCurve curve_;
  std::int64_t steps_ = 0;
  std::int64_t done_ = 0;
};

}  // namespace glidepath
