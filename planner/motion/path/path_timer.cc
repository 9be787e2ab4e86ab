#include "planner/motion/path/path_timer.h"

#include <utility>

namespace glidepath {

MoveLabel AdmitMove(const Move& move, Source source, const Limits& limits, Schedule& schedule) {
  const Vec direction = PeakDirection(move);
  double feed = move.feed;
  double acceleration = 0;
  if (move.arc) {
    // The two axes of an arc's plane peak in turn, never together.
    const PlaneAxes axes = AxesOf(move.arc->plane);
    acceleration = kUnlimited;
    for (const Axis idle : {axes.first, axes.second}) {
      Vec tangent = direction;
      tangent[idle] = 0;
      feed = std::min(feed, limits.velocity.Along(tangent));
      acceleration = std::min(acceleration, limits.acceleration.Along(tangent));
    }
  } else {
    feed = std::min(feed, limits.velocity.Along(direction));
    acceleration = limits.acceleration.Along(direction);
  }
  return schedule.Admit(source, move.kind, FeedLength(move), feed, acceleration);
}

PathTimer::PathTimer(const Machine& machine, const PathControl& control, const PathOptions& options,
                     Schedule& schedule)
    : machine_(machine),
      control_(control),
      options_(options),
      schedule_(schedule),
      planner_(PathRules(machine, control, options), options.lookahead_moves, schedule) {}

void PathTimer::Add(const Move& move, Source source) {
  const std::uint64_t events = schedule_.events_seen();
  planner_.Add(move, AdmitMove(move, source, planner_.rules().limits, schedule_),
               std::exchange(events_seen_, events) != events);
}

void PathTimer::SetLimits(const Machine& machine) {
  machine_ = machine;
  planner_.SetRules(PathRules(machine_, control_, options_));
}

void PathTimer::SetPathControl(const PathControl& control) {
  if (std::exchange(control_, control) == control) return;
  planner_.SetRules(PathRules(machine_, control_, options_));
}

}  // namespace glidepath
