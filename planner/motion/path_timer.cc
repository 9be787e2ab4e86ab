#include "planner/motion/path_timer.h"

#include <memory>
#include <utility>
#include <vector>

#include "planner/motion/jerk/jerk_planner.h"
#include "planner/motion/path/path_planner.h"

namespace glidepath {
namespace {

// Labels a move with the feed and acceleration that the limits give it.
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

Rehearsal::MakePlanner PlannerFor(const Machine& machine, const PathOptions& options) {
  return [&](MotionSink& sink) -> std::unique_ptr<RunPlanner> {
    if (machine.HasJerkLimit()) return std::make_unique<JerkPlanner>(options.lookahead_moves, sink);
    return std::make_unique<PathPlanner>(options.lookahead_moves, sink);
  };
}

}  // namespace

PathTimer::PathTimer(const Machine& machine, const PathControl& control, const PathOptions& options,
                     Schedule& schedule)
    : machine_(machine),
      limits_(machine),
      control_(control),
      options_(options),
      schedule_(schedule),
      rehearsal_(PlannerFor(machine, options), schedule) {
  SetChoices();
}

void PathTimer::Add(const Move& move, Source source) {
  const std::uint64_t events = schedule_.events_seen();
  rehearsal_.Add({move,
                  AdmitMove(move, source, limits_, schedule_),
                  {.follows_event = std::exchange(events_seen_, events) != events}});
}

void PathTimer::SetLimits(const Machine& machine) {
  machine_ = machine;
  limits_ = Limits(machine);
  SetChoices();
}

void PathTimer::SetPathControl(const PathControl& control) {
  if (std::exchange(control_, control) != control) SetChoices();
}

void PathTimer::SetChoices() {
  std::vector<PathRules> choices = {PathRules(machine_, control_, options_)};
  PathOptions plain = options_;
  plain.effort = Effort::kNormal;
  if (options_.effort != plain.effort) choices.emplace_back(machine_, control_, plain);
  // The tolerance still holds if it is tighter than exact stop's own.
  PathControl stopping = control_;
  stopping.mode = PathMode::kExactStop;
  choices.emplace_back(machine_, stopping, plain);
  rehearsal_.SetChoices(std::move(choices));
}

}  // namespace glidepath
