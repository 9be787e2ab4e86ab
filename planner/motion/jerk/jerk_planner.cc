#include "planner/motion/jerk/jerk_planner.h"

#include <utility>

#include "planner/motion/jerk/jerk_rules.h"
#include "planner/motion/jerk/rest_to_rest.h"

namespace glidepath {
namespace {

// What a stop at both ends would add to the move's time, against passing both at `corner_speed`.
double CostOfStopping(const Move& move, const Vec& direction, double corner_speed,
                      const JerkRules& rules) {
  const TangentialLimits gentle = TangentialLimits::Along(direction, move.feed, rules.base.limits);
  double top_speed = gentle.speed;
  if (move.arc) {
    top_speed = std::min(top_speed,
                         std::sqrt(rules.base.centripetal_acceleration * move.arc->start_radius));
  }
  const double end_speed = std::min(corner_speed, top_speed);
  const LinePass pass = {direction, FeedLength(move), top_speed, end_speed, end_speed};
  double passing_s = TrapezoidTime(pass, gentle.acceleration);
  if (const auto s_curve = move.arc ? std::nullopt : LineSCurve(pass, rules)) {
    passing_s = std::min(passing_s, s_curve->duration_s());
  }
  return RestToRestCurve(move, rules.machine.limits).duration_s() - passing_s;
}

// Stopping at a sharp corner between long moves is quicker than rounding it. This is an estimate
// from these two moves alone, and either answer keeps every limit.
bool QuickerToStop(const Move& before, const Move& after, const JerkRules& rules) {
  const double shorter = std::min(FeedLength(before), FeedLength(after));
  const double window_s = rules.averaging.support_s();
  if (shorter < rules.base.centripetal_acceleration * Square(window_s)) return false;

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

}  // namespace

JerkPlanner::JerkPlanner(std::uint32_t horizon_moves, MotionSink& sink)
    : sink_(sink),
      averager_(sink),
      line_runner_(averager_),
      base_(horizon_moves, averager_, &line_runner_),
      collector_(*this),
      second_joiner_(Merger::Goal::kLine, collector_),
      first_joiner_(Merger::Goal::kLine, second_joiner_) {}

void JerkPlanner::Collector::Add(const Edge& edge) {
  const Move line = {
      .start = start_, .end = edge.end, .feed = edge.feed, .kind = edge.label.kind, .arc = {}};
  planner_.waiting_.push_back({{line, edge.label, edge.origin}, planner_.rules_});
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
    RestToRestCurve(move, waiting.rules->machine.limits)
        .RunLine(move.start, move.end, direction, waiting.move.label, sink_);
    return;
  }
  if (!run_rules_) {
    run_rules_ = waiting.rules;
    line_runner_.SetRules(*run_rules_);
    base_.SetRules(run_rules_->base);
    averager_.Begin(move.start, run_rules_->averaging);
  }
  base_.Add(waiting.move);
  if (waiting.stops) base_.Stop();
  run_is_ending_ = waiting.stops;
}

}  // namespace glidepath
