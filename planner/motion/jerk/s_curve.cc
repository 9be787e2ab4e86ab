#include "planner/motion/jerk/s_curve.h"

#include "planner/base/fixed_math.h"

namespace glidepath {
namespace {

// On an axis with no jerk limit, acceleration is still built up over this time.
constexpr double kLeastJerkS = 1e-4;

// A change of speed: acceleration builds up, is held, and dies away.
struct Ramp {
  Ramp(double from, double to, const TangentialLimits& limits)
      : acceleration(std::min(limits.acceleration, std::sqrt((to - from) * limits.jerk))),
        jerk_s(acceleration / limits.jerk),
        steady_s(acceleration < limits.acceleration
                     ? 0
                     : std::max(0.0, (to - from) / acceleration - jerk_s)),
        length((from + to) * (jerk_s + steady_s / 2)) {}

  double acceleration;
  double jerk_s;
  double steady_s;
  double length;
};

// The peak of a move that has no room to cruise.
double PeakFromRest(double length, const TangentialLimits& limits) {
  const double jerk_s = limits.acceleration / limits.jerk;
  if (length < 2 * limits.acceleration * Square(jerk_s)) {
    return FixedCbrt(Square(length) * limits.jerk / 4);
  }
  return 2 * length / (jerk_s + std::sqrt(Square(jerk_s) + 4 * length / limits.acceleration));
}

}  // namespace

TangentialLimits TangentialLimits::Along(const Vec& direction, double feed, const Limits& limits) {
  const double acceleration = std::min(limits.acceleration.Along(direction), kTopAcceleration);
  const double jerk = limits.jerk.Along(direction);
  return {.speed = std::min({feed, limits.velocity.Along(direction), kTopVelocity}),
          .acceleration = acceleration,
          .jerk = jerk == kUnlimited ? acceleration / kLeastJerkS : jerk};
}

SCurve SCurve::FromRestToRest(double length, const TangentialLimits& limits) {
  return {{}, {}, length, std::min(limits.speed, PeakFromRest(length, limits)), limits};
}

std::optional<SCurve> SCurve::Between(const CurveEnd& entry, const CurveEnd& exit, double length,
                                      const TangentialLimits& limits) {
  const double free_length = length - entry.speed * entry.coast_s - exit.speed * exit.coast_s;
  const auto fits = [&](double peak) {
    return Ramp(entry.speed, peak, limits).length + Ramp(exit.speed, peak, limits).length <=
           free_length;
  };
  double low = std::max(entry.speed, exit.speed);
  if (free_length <= 0 || !fits(low)) return std::nullopt;
  double high = std::max(low, std::min(limits.speed, low + PeakFromRest(2 * length, limits)));
  if (fits(high)) return SCurve(entry, exit, length, high, limits);
  // A short cruise takes up what the search leaves.
  constexpr int kHalvings = 14;
  for (int i = 0; i < kHalvings; ++i) {
    const double middle = (low + high) / 2;
    (fits(middle) ? low : high) = middle;
  }
  return low > 0 ? std::optional(SCurve(entry, exit, length, low, limits)) : std::nullopt;
}

SCurve::SCurve(const CurveEnd& entry, const CurveEnd& exit, double length, double peak,
               const TangentialLimits& limits)
    : peak_(peak) {
  const auto rise_from = [&](const CurveEnd& end) {
    const Ramp ramp(end.speed, peak, limits);
    const double a = ramp.acceleration;
    const double coasted = end.speed * end.coast_s;
    const double built = coasted + ramp.jerk_s * (end.speed + a * ramp.jerk_s / 6);
    const double built_speed = end.speed + a * ramp.jerk_s / 2;
    const double held = built + ramp.steady_s * (built_speed + a * ramp.steady_s / 2);
    return std::array<Knot, 5>{{{0, 0, 0, end.speed, 0},
                                {end.coast_s, coasted, 0, end.speed, 0},
                                {ramp.jerk_s, built, 0, built_speed, a},
                                {ramp.steady_s, held, 0, built_speed + a * ramp.steady_s, a},
                                {ramp.jerk_s, coasted + ramp.length, 0, peak, 0}}};
  };
  const std::array<Knot, 5> rise = rise_from(entry);
  const std::array<Knot, 5> fall = rise_from(exit);
  const double cruise_length = length - rise.back().from_start - fall.back().from_start;
  // Less is what rounding leaves of the cruise in a move that has none.
  if (cruise_length > 1e-14 * length) cruise_s_ = cruise_length / peak;
  for (std::size_t i = 0; i < rise.size(); ++i) {
    knots_[i] = rise[i];
    knots_[i].to_end = length - rise[i].from_start;
    const Knot& mirrored = knots_[knots_.size() - 1 - i] = {
        .phase_s = i + 1 < fall.size() ? fall[i + 1].phase_s : cruise_s_,
        .from_start = length - fall[i].from_start,
        .to_end = fall[i].from_start,
        .speed = fall[i].speed,
        .acceleration = -fall[i].acceleration};
    duration_s_ += rise[i].phase_s + mirrored.phase_s;
  }
}

double SCurve::DistanceAt(double time_s) const {
  for (std::size_t i = 1; i < knots_.size(); ++i) {
    const Knot& from = knots_[i - 1];
    const Knot& to = knots_[i];
    if (time_s < to.phase_s) {
      const double jerk = (to.acceleration - from.acceleration) / to.phase_s;
      return from.from_start +
             time_s * (from.speed + time_s * (from.acceleration / 2 + time_s * jerk / 6));
    }
    time_s -= to.phase_s;
  }
  return knots_.back().from_start;
}

void SCurve::RunLine(const Vec& start, const Vec& end, const Vec& direction, const MoveLabel& label,
                     MotionSink& sink) const {
  for (std::size_t i = 1; i < knots_.size(); ++i) {
    const Knot& from = knots_[i - 1];
    const Knot& to = knots_[i];
    if (to.phase_s == 0) continue;
    const bool at_feed = std::min(from.speed, to.speed) >= kAtFeedShare * label.feed;
    const double time_s = sink.Advance(label, to.phase_s, at_feed);
    if (!sink.wants_segments()) continue;
    sink.Emit(
        label, time_s,
        to.from_start < to.to_end ? start + direction * to.from_start : end - direction * to.to_end,
        direction * from.speed, direction * to.speed);
  }
}

}  // namespace glidepath
