// The quickest way to cover a distance under limits on speed, acceleration and jerk.
#pragma once

#include <array>
#include <cstddef>
#include <optional>

#include "planner/machine/limits.h"
#include "planner/motion/timer.h"

namespace glidepath {

struct TangentialLimits {
  // What the machine allows along a line.
  static TangentialLimits Along(const Vec& direction, double feed, const Limits& limits);

  double speed = 0;
  double acceleration = 0;
  double jerk = 0;
};

// One end of an S-curve: its speed, and how long that is held. The acceleration there is 0.
struct CurveEnd {
  double speed = 0;
  double coast_s = 0;
};

class SCurve {
 public:
  static SCurve FromRestToRest(double length, const TangentialLimits& limits);
  // Empty if the length is too short to get from one end to the other.
  static std::optional<SCurve> Between(const CurveEnd& entry, const CurveEnd& exit, double length,
                                       const TangentialLimits& limits);

  [[nodiscard]] double duration_s() const { return duration_s_; }
  [[nodiscard]] double DistanceAt(double time_s) const;
  [[nodiscard]] double peak_speed() const { return peak_; }
  [[nodiscard]] double cruise_s() const { return cruise_s_; }

  // `direction` is the travel per unit of length.
  void RunLine(const Vec& start, const Vec& end, const Vec& direction, const MoveLabel& label,
               MotionSink& sink) const;

 private:
  // The end of a phase of constant jerk. The distance is measured from both ends, because the
  // nearer gives the position with less rounding.
  struct Knot {
    double phase_s = 0;
    double from_start = 0;
    double to_end = 0;
    double speed = 0;
    double acceleration = 0;
  };

  SCurve(const CurveEnd& entry, const CurveEnd& exit, double length, double peak,
         const TangentialLimits& limits);

  // The start, then a coast and a ramp of three phases, the cruise, and the same in reverse.
  std::array<Knot, 10> knots_;
  double peak_;
  double cruise_s_ = 0;
  double duration_s_ = 0;
};

}  // namespace glidepath
