#include "planner/motion/jerk/jerk_rules.h"

#include "planner/base/fixed_math.h"

namespace glidepath {
namespace {

constexpr int kSamples = 8;
constexpr double kLeastStepS = 1e-4;
constexpr double kAveragingShare = 0.6;
// The limit along the path, over the limit of one axis.
constexpr double kDiagonal = 1.1;
// The limit of a rotary or extruder axis, over the limit along the path.
constexpr double kOtherAxisShare = 0.5;

// The window beyond which no axis would get more acceleration.
double LongestUsefulWindow(const Limits& limits) {
  double window_s = 0;
  for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
    const double acceleration =
        std::min(limits.acceleration.per_axis()[axis],
                 axis < kLinearAxisCount ? limits.acceleration.path() : kUnlimited);
    window_s = std::max(window_s, 2 * acceleration / limits.jerk.per_axis()[axis]);
  }
  return window_s;
}

// The jerk that the window is sized for: that of X and Y, if they have one.
double TypicalJerk(const Vec& jerk) {
  const double planar = std::min(jerk[kX], jerk[kY]);
  return planar != kUnlimited ? planar : std::ranges::min(jerk.values);
}

}  // namespace

JerkRules::JerkRules(const PathRules& given) : machine(given), base(given) {
  // With no tolerance, each move must still be touched.
  const double budget_mm =
      kAveragingShare * (given.total_mm == kUnlimited ? kExactToleranceMm : given.corner_mm);
  const auto other_axes = static_cast<double>((given.axes & ~kLinearAxes).count());
  const double all_over_linear = std::sqrt(1 + other_axes * Square(kOtherAxisShare));
  const Vec& jerk = given.limits.jerk.per_axis();
  // The error is A T^2 / 24 with A = J T / 2, so it grows as the cube of the step.
  const double error_at_unit_step = Averaging{kSamples, 1}.error_per_acceleration() * kDiagonal *
                                    all_over_linear * TypicalJerk(jerk) * kSamples / 2;
  const double step_s = std::min(FixedCbrt(budget_mm / error_at_unit_step),
                                 LongestUsefulWindow(given.limits) / kSamples);
  averaging = {kSamples, std::max(step_s, kLeastStepS)};

  Vec per_axis =
      Min(given.limits.acceleration.per_axis(), jerk * (kSamples * averaging.step_s / 2));
  const double path =
      std::min({given.limits.acceleration.path(), LinearNorm(per_axis),
                budget_mm / (averaging.error_per_acceleration() * all_over_linear)});
  for (std::size_t axis = kLinearAxisCount; axis < kAxisCount; ++axis) {
    per_axis[axis] = std::min(per_axis[axis], kOtherAxisShare * path);
  }
  centripetal_acceleration = path * all_over_linear;
  base.SetAcceleration(VectorLimit(per_axis, path, kTopAcceleration));
  base.SetAside(centripetal_acceleration * averaging.error_per_acceleration());
  // Best effort would bend the long lines, which then could not have their S-curves.
  base.effort = Effort::kNormal;
  base.feed_margin_s = (averaging.support_s() + averaging.step_s) / 2;
}

double TrapezoidTime(const LinePass& line, double acceleration) {
  const double ends = (Square(line.entry_speed) + Square(line.exit_speed)) / 2;
  const double peak = std::min(line.top_speed, std::sqrt(ends + acceleration * line.length));
  const double cruise_length = line.length - (Square(peak) - ends) / acceleration;
  return (2 * peak - line.entry_speed - line.exit_speed) / acceleration + cruise_length / peak;
}

std::optional<SCurve> LineSCurve(const LinePass& line, const JerkRules& rules) {
  const TangentialLimits limits =
      TangentialLimits::Along(line.direction, line.top_speed, rules.machine.limits);
  const Averaging& averaging = rules.averaging;
  // The first bound keeps the jerk, and the second the tolerance.
  const double coast_s = std::max(averaging.samples * averaging.step_s / 2,
                                  averaging.support_s() - rules.centripetal_acceleration /
                                                              (limits.jerk * Norm(line.direction)));
  const auto end_at = [&](double speed) { return CurveEnd{speed, speed > 0 ? coast_s : 0}; };
  return SCurve::Between(end_at(line.entry_speed), end_at(line.exit_speed), line.length, limits);
}

bool SCurveLineRunner::TryRun(const Vec& start, const Piece& line, double entry_speed,
                              double exit_speed) {
  const LinePass pass = {line.start_direction, line.length, std::sqrt(line.max_cruise_v2),
                         entry_speed, exit_speed};
  const double plain_s = TrapezoidTime(pass, line.line_acceleration);
  if (plain_s < rules_->averaging.support_s()) return false;
  const std::optional<SCurve> curve = LineSCurve(pass, *rules_);
  if (!curve || curve->duration_s() >= plain_s * (1 - 1e-6)) return false;
  curve->RunLine(start, line.end, line.start_direction, line.label, sink_);
  return true;
}

}  // namespace glidepath
