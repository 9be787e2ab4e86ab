// Checks a plan against its machine and its program. It shares only plain data types with the
// planner, so that a fault there cannot hide itself here.
#pragma once

#include <string>
#include <vector>

#include "planner/machine/machine.h"
#include "planner/model/segment.h"

namespace glidepath::testing {

// A programmed move, as its author meant it.
struct ReferenceMove {
  Source source = 0;
  // A polyline from its start to its end, to a hundredth of the tolerance.
  std::vector<Vec> points;
  double feed = kUnlimited;  // The most XYZ speed that it allows.
  double tolerance_mm = 0;   // kUnlimited if it need only be touched.
  bool stops = false;
};

// Each returns the first fault that it finds, or nothing.

// Continuity, rest at both ends, travel, and every velocity, acceleration and jerk limit.
// `velocity_may_step` is for a firmware model, and excuses just what that firmware does.
std::string CheckLimits(const std::vector<Segment>& plan, const Machine& machine,
                        bool velocity_may_step);

// The path is followed in order within the tolerance, no faster than the feeds, with every stop.
std::string CheckPath(const std::vector<Segment>& plan, const std::vector<ReferenceMove>& moves);

// A segment on one axis as p + v t + a t^2 / 2 + j t^3 / 6.
struct Cubic {
  Cubic(const Segment& segment, std::size_t axis);

  [[nodiscard]] double Position(double t) const { return p + t * (v + t * (a / 2 + t * j / 6)); }
  [[nodiscard]] double Velocity(double t) const { return v + t * (a + t * j / 2); }
  [[nodiscard]] double Acceleration(double t) const { return a + t * j; }

  double duration;
  double p;
  double v;
  double a = 0;
  double j = 0;
};

}  // namespace glidepath::testing
