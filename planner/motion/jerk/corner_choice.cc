#include "planner/motion/jerk/corner_choice.h"

#include "planner/motion/jerk/line_booster.h"
#include "planner/motion/jerk/lone_move.h"

namespace glidepath {
namespace {

// What a stop at both ends would add to the move's time, against passing both at `corner_speed`.
double CostOfStopping(const Move& move, const Vec& direction, double corner_speed,
                      const JerkRules& rules) {
  const PaceLimits gentle = PaceLimits::Along(direction, move.feed, rules.base.limits);
  double top_speed = gentle.speed;
  if (move.arc) {
    top_speed =
        std::min(top_speed, std::sqrt(rules.base.bend_acceleration * move.arc->start_radius));
  }
  const double end_speed = std::min(corner_speed, top_speed);
  const LinePass pass = {direction, FeedLength(move), top_speed, end_speed, end_speed};
  double passing_s = TrapezoidTime(pass, gentle.acceleration);
  if (const auto boosted = move.arc ? std::nullopt : BoostedCurve(pass, rules)) {
    passing_s = std::min(passing_s, boosted->duration_s());
  }
  return LoneCurve(move, rules.machine.limits).duration_s() - passing_s;
}

}  // namespace

bool QuickerToStop(const Move& before, const Move& after, const JerkRules& rules) {
  const double shorter = std::min(FeedLength(before), FeedLength(after));
  const double window_s = rules.averaging.support_s();
  if (shorter < rules.base.bend_acceleration * Square(window_s)) return false;

  const Vec from = DirectionAt(before, 1);
  const Vec to = DirectionAt(after, 0);
  const double turn = Norm(to - from);
  if (turn == 0) return false;
  const double leg = std::min(4 * rules.base.corner_mm / turn, shorter / 2);
  const double corner_speed = std::sqrt(2 * leg * rules.base.limits.acceleration.Along(to - from));
  return CostOfStopping(before, from, corner_speed, rules) +
             CostOfStopping(after, to, corner_speed, rules) <
         0;
}

}  // namespace glidepath
