#include "planner/motion/jerk/rest_to_rest.h"

#include "planner/base/fixed_math.h"

namespace glidepath {
namespace {

// The spline adds two steps to the time.
constexpr double kLeastSteps = 96;
constexpr double kShortestStepS = 1e-5;

// With the angle changing by w per unit of length, an axis of the plane sees at most
//     acceleration  reach sqrt(a^2 + (w v^2)^2),   jerk  reach sqrt((j + w^2 v^3)^2 + (3 w v a)^2).
struct ArcShape {
  explicit ArcShape(const Move& move) : length(FeedLength(move)), peak(PeakDirection(move)) {
    const Arc arc = move.arc.value_or(Arc{});
    axes = AxesOf(arc.plane);
    winding = std::abs(arc.sweep) / length;
    reach = std::max(arc.start_radius, arc.end_radius) * winding +
            3 * std::abs(arc.end_radius - arc.start_radius) / length;
  }

  // The limits along the tangent, where it points along the weaker axis of the plane.
  [[nodiscard]] TangentialLimits Weakest(double in_plane, double feed, const Limits& limits) const {
    Vec first = peak;
    Vec second = peak;
    first[axes.first] = second[axes.second] = in_plane;
    first[axes.second] = second[axes.first] = 0;
    const TangentialLimits a = TangentialLimits::Along(first, feed / LinearNorm(first), limits);
    const TangentialLimits b = TangentialLimits::Along(second, feed / LinearNorm(second), limits);
    return {std::min(a.speed, b.speed), std::min(a.acceleration, b.acceleration),
            std::min(a.jerk, b.jerk)};
  }

  double length;
  Vec peak;
  PlaneAxes axes{};
  double winding = 0;
  double reach = 0;
};

// Bending and changing speed draw on the same limits, so this tries a few ways to share them.
SCurve ArcCurve(const Move& move, const Limits& limits) {
  const ArcShape shape(move);
  const double w = shape.winding;
  const TangentialLimits all = shape.Weakest(shape.reach, kUnlimited, limits);
  double speed =
      std::min({shape.Weakest(shape.peak[shape.axes.first], move.feed, limits).speed,
                0.98 * std::sqrt(all.acceleration / w),
                0.95 * FixedCbrt(all.jerk * std::min(1 / Square(w), Square(shape.length) / 4))});
  const auto curve_at = [&](double jerk_share) {
    const double acceleration =
        std::min(std::sqrt(Square(all.acceleration) - Square(w * speed * speed)),
                 jerk_share * all.jerk / (3 * w * speed));
    const double jerk = std::sqrt(Square(all.jerk) - Square(3 * w * speed * acceleration)) -
                        Square(w * speed) * speed;
    return jerk > 0
               ? std::optional(SCurve::FromRestToRest(shape.length, {speed, acceleration, jerk}))
               : std::nullopt;
  };
  SCurve best = curve_at(0.2).value();
  constexpr int kSpeedsTried = 6;
  for (int i = 0; i < kSpeedsTried && shape.length < speed * best.duration_s(); ++i) {
    for (const double jerk_share : {0.2, 0.45, 0.7}) {
      const std::optional<SCurve> curve = curve_at(jerk_share);
      if (curve && curve->duration_s() < best.duration_s()) best = *curve;
    }
    speed *= 0.9;
  }
  return best;
}

}  // namespace

SCurve RestToRestCurve(const Move& move, const Limits& limits) {
  if (move.arc) return ArcCurve(move, limits);
  const double length = FeedLength(move);
  return SCurve::FromRestToRest(
      length, TangentialLimits::Along((move.end - move.start) * (1 / length), move.feed, limits));
}

RestToRestArc::RestToRestArc(const LabelledMove& arc, const PathRules& rules, Averager& averager)
    : move_(arc.move), averager_(averager), curve_(RestToRestCurve(move_, rules.limits)) {
  const ArcShape shape(move_);
  const double inward = shape.reach * shape.winding * Square(curve_.peak_speed());
  const double error_mm = 0.9 * std::min(rules.total_mm, kExactToleranceMm);
  const double longest_step_s =
      std::sqrt(error_mm / (inward * Averaging{1, 1}.error_per_acceleration()));
  const double duration_s = curve_.duration_s();
  const double steps = std::ceil(
      std::max(duration_s / longest_step_s, std::min(kLeastSteps, duration_s / kShortestStepS)));
  steps_ = static_cast<std::int64_t>(steps);

  averager.Begin(move_.start, {.samples = 1, .step_s = duration_s / steps});
  const double at_feed_s =
      curve_.peak_speed() >= kAtFeedShare * arc.label.feed ? curve_.cruise_s() : 0;
  averager.Advance(arc.label, duration_s - at_feed_s, false);
  if (at_feed_s > 0) averager.Advance(arc.label, at_feed_s, true);
}

bool RestToRestArc::Step() {
  constexpr int kSamplesPerStep = 32;
  const double length = FeedLength(move_);
  for (int i = 0; averager_.wants_segments() && done_ < steps_; ++i) {
    if (i == kSamplesPerStep) return true;
    const double time_s =
        curve_.duration_s() * static_cast<double>(++done_) / static_cast<double>(steps_);
    averager_.AddSample(done_ < steps_ ? PointAt(move_, curve_.DistanceAt(time_s) / length)
                                       : move_.end);
  }
  averager_.End();
  return false;
}

}  // namespace glidepath
