// A single line or arc from rest to rest under a jerk limit.
#pragma once

#include <cstdint>

#include "planner/motion/jerk/averager.h"
#include "planner/motion/jerk/s_curve.h"
#include "planner/motion/path/path_planner.h"

namespace glidepath {

// Along the move's feed length. It is the optimum for a line.
SCurve RestToRestCurve(const Move& move, const Limits& limits);

// Runs an arc as a spline through samples of its S-curve.
class RestToRestArc {
 public:
  // The averager must outlive this.
  RestToRestArc(const LabelledMove& arc, const PathRules& rules, Averager& averager);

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
