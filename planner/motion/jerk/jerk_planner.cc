#include "planner/motion/jerk/jerk_planner.h"

#include <utility>

#include "planner/motion/jerk/corner_choice.h"

namespace glidepath {

JerkPlanner::JerkPlanner(std::uint32_t horizon_moves, MotionSink& sink)
    : sink_(sink),
      averager_(sink),
      booster_(averager_),
      base_(horizon_moves, averager_, &booster_),
      collector_(*this),
      second_joiner_(Merger::Goal::kLine, collector_),
      first_joiner_(Merger::Goal::kLine, second_joiner_) {}

void JerkPlanner::Collector::Add(const Edge& edge) {
  const Move line = {
      .start = start_, .end = edge.end, .feed = edge.feed, .kind = edge.label.kind, .arc = {}};
  planner_.waiting_.push_back({{line, edge.label, edge.lineage}, planner_.rules_});
  start_ = edge.end;
}

void JerkPlanner::SetRules(const PathRules& rules) {
  Stop();
  rules_ = std::make_shared<const JerkRules>(rules);
}

void JerkPlanner::Add(const LabelledMove& move) {
  const bool stops = rules_->machine.stops_after_each_move;
  if (move.move.arc || stops) {
    EndLines();
    waiting_.push_back({move, rules_, stops});
    return;
  }
  if (!std::exchange(joining_, true)) first_joiner_.Begin(move.move.start);
  first_joiner_.Add(move.AsEdge(rules_->machine));
}

void JerkPlanner::EndLines() {
  if (std::exchange(joining_, false)) first_joiner_.End();
}

void JerkPlanner::Stop() {
  EndLines();
  if (!waiting_.empty()) waiting_.back().stops = true;
}

bool JerkPlanner::Work() {
  if (base_.Work()) return true;
  if (std::exchange(run_is_ending_, false)) {
    averager_.End();
    run_rules_.reset();
  } else if (arc_) {
    if (!arc_->Step()) arc_.reset();
  } else if (waiting_.size() > 1 || (!waiting_.empty() && waiting_.front().stops)) {
    Waiting& first = waiting_.front();
    first.stops =
        first.stops || QuickerToStop(first.move.move, waiting_[1].move.move, *first.rules);
    Dispatch(first);
    waiting_.pop_front();
  } else {
    return false;
  }
  return true;
}

void JerkPlanner::Dispatch(const Waiting& waiting) {
  const Move& move = waiting.move.move;
  if (!run_rules_ && waiting.stops) {
    if (move.arc) {
      arc_.emplace(waiting.move, waiting.rules->machine, averager_);
      return;
    }
    const Vec direction = (move.end - move.start) * (1 / FeedLength(move));
    LoneCurve(move, waiting.rules->machine.limits)
        .RunLine(move.start, move.end, direction, waiting.move.label, sink_);
    return;
  }
  if (!run_rules_) {
    run_rules_ = waiting.rules;
    booster_.SetRules(*run_rules_);
    base_.SetRules(run_rules_->base);
    averager_.Begin(move.start, run_rules_->averaging);
  }
  base_.Add(waiting.move);
  if (waiting.stops) base_.Stop();
  run_is_ending_ = waiting.stops;
}

}  // namespace glidepath
