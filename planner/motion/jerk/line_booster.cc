#include "planner/motion/jerk/line_booster.h"

namespace glidepath {

double TrapezoidTime(const LinePass& line, double acceleration) {
  const double ends = (Square(line.entry_speed) + Square(line.exit_speed)) / 2;
  const double peak = std::min(line.top_speed, std::sqrt(ends + acceleration * line.length));
  const double cruise_length = line.length - (Square(peak) - ends) / acceleration;
  return (2 * peak - line.entry_speed - line.exit_speed) / acceleration + cruise_length / peak;
}

std::optional<SCurve> BoostedCurve(const LinePass& line, const JerkRules& rules) {
  const PaceLimits limits = PaceLimits::Along(line.direction, line.top_speed, rules.machine.limits);
  const Averaging& averaging = rules.averaging;
  // The first bound keeps the jerk, and the second the tolerance.
  const double coast_s = std::max(
      averaging.samples * averaging.step_s / 2,
      averaging.support_s() - rules.bend_acceleration / (limits.jerk * Norm(line.direction)));
  const auto end_at = [&](double speed) { return CurveEnd{speed, speed > 0 ? coast_s : 0}; };
  return SCurve::Between(end_at(line.entry_speed), end_at(line.exit_speed), line.length, limits);
}

bool LineBooster::TryRun(const Vec& start, const Piece& line, double entry_speed,
                         double exit_speed) {
  const LinePass pass = {line.start_direction, line.length, std::sqrt(line.top_level), entry_speed,
                         exit_speed};
  const double plain_s = TrapezoidTime(pass, line.line_acceleration);
  if (plain_s < rules_->averaging.support_s()) return false;
  const std::optional<SCurve> curve = BoostedCurve(pass, *rules_);
  if (!curve || curve->duration_s() >= plain_s * (1 - 1e-6)) return false;
  curve->RunLine(start, line.end, line.start_direction, line.label, sink_);
  return true;
}

}  // namespace glidepath
