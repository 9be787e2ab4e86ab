#include "planner/motion/path/smooth/optimizer.h"

namespace glidepath {
namespace {

// A second of motion costs  1 + kPenalty/2 (usage - kOnset)^2 + kRegularization/2 usage^2,  where
// usage is the share of a limit. The last term keeps the path from wandering where nothing is at
// stake.
constexpr double kOnset = 0.9;
constexpr double kPenalty = 2;
constexpr double kFeedPenalty = 10;
constexpr double kRegularization = 0.05;
// Sliding vertices along the path would upset the blends' layout, and in the end fold the path.
constexpr double kStretchPenalty = 3;

constexpr int kMostRounds = 400;
constexpr int kRoundsPerSizing = 8;
// A vertex gets a round for each such time that the tool spends on it, so that planning stays far
// ahead of the motion however finely the path is cut.
constexpr double kMotionPerRoundS = 8e-6;

double Excess(double usage) { return usage - std::min(std::max(usage, -kOnset), kOnset); }

}  // namespace

void BendingOptimizer::Run(std::span<Node> nodes, int rounds) {
  constexpr int kRoundsPerRenewal = 4;
  Prepare(nodes);
  for (int round = 0; round < rounds; ++round) {
    Differentiate(nodes, round % kRoundsPerRenewal == 0);
    Descend(nodes, MomentumAt(round + 1));
  }
}

void BendingOptimizer::Prepare(std::span<const Node> nodes) {
  rows_.assign(nodes.size(), {});
  for (std::size_t i = 1; i < nodes.size(); ++i) rows_[i].per_span = 1 / nodes[i].span;
  for (std::size_t i = 1; i + 1 < nodes.size(); ++i) {
    Row& row = rows_[i];
    const double before = row.per_span;
    const double after = rows_[i + 1].per_span;
    row.turn = nodes[i + 1].direction - nodes[i].direction;
    row.weight = 1 / nodes[i].leg;
    row.ahead = nodes[i].shift;
    // The sizes in a row of the Hessian add up to a bound on it, whose inverse is a safe step.
    const double stiffness = 2 * row.weight * (before + after);
    rows_[i - 1].step += stiffness * before;
    row.step += stiffness * (before + after);
    rows_[i + 1].step += stiffness * after;
  }
  for (Row& row : rows_) row.step = 1 / row.step;
}

void BendingOptimizer::Differentiate(std::span<const Node> nodes, bool renews_allowed) {
  for (std::size_t i = 1; i + 1 < nodes.size(); ++i) {
    Row& row = rows_[i];
    const Xyz turn = row.turn + (rows_[i + 1].ahead - row.ahead) * rows_[i + 1].per_span -
                     (row.ahead - rows_[i - 1].ahead) * row.per_span;
    row.moment = turn * row.weight;
    if (renews_allowed) row.allowed = nodes[i].AllowedShifts(turn);
  }
}

void BendingOptimizer::Descend(std::span<Node> nodes, double momentum) {
  for (std::size_t i = 1; i + 1 < nodes.size(); ++i) {
    Row& row = rows_[i];
    const Xyz slope = (rows_[i + 1].moment - row.moment) * rows_[i + 1].per_span -
                      (row.moment - rows_[i - 1].moment) * row.per_span;
    const Xyz shift = row.allowed.Nearest(row.ahead - slope * row.step);
    row.ahead = shift + (shift - nodes[i].shift) * momentum;
    nodes[i].shift = shift;
  }
}

void TimeOptimizer::Run(std::span<Node> nodes, const VectorLimit& acceleration) {
  const Vec& limit = acceleration.per_axis();
  per_axis_limit_ = {1 / limit[kX], 1 / limit[kY], 1 / limit[kZ]};
  per_path_limit_ = 1 / acceleration.path();
  least_limit_ = std::min({limit[kX], limit[kY], limit[kZ], acceleration.path()});
  Prepare(nodes);
  const double affordable =
      GuessSpeeds(nodes) / static_cast<double>(nodes.size()) / kMotionPerRoundS;
  for (int round = 0; round < kMostRounds && round < affordable; ++round) {
    if (round % kRoundsPerSizing == 0) SizeSteps(nodes);
    DifferentiateEdges(nodes);
    for (std::size_t i = 2; i < rows_.size(); ++i) DifferentiateBlend(rows_[i - 1], rows_[i]);
    Descend(nodes, MomentumAt(round));
  }
}

void TimeOptimizer::Prepare(std::span<const Node> nodes) {
  rows_.assign(nodes.size(), {});
  for (std::size_t i = 1; i < nodes.size(); ++i) {
    Row& row = rows_[i];
    row.per_span = 1 / nodes[i].span;
    row.per_feed = 1 / nodes[i].feed;
    row.per_blend_length = 0.5 / nodes[i].leg;
    row.heading = nodes[i].direction + (nodes[i].shift - nodes[i - 1].shift) * row.per_span;
    row.shift_ahead = nodes[i].shift;
  }
}

// A forward and a backward pass, on squared speeds until the end.
double TimeOptimizer::GuessSpeeds(std::span<const Node> nodes) {
  const std::size_t last = nodes.size() - 1;
  for (std::size_t i = 1; i <= last; ++i) rows_[i].speed = Square(nodes[i].feed);
  for (std::size_t i = 1; i < last; ++i) {
    Row& row = rows_[i];
    Row& next = rows_[i + 1];
    const double push = 2 * nodes[i].leg * least_limit_;
    const double v2 = push / Norm(next.heading - row.heading);
    row.speed = std::min(row.speed, v2);
    next.speed = std::min({next.speed, v2, row.speed + 2 * push});
  }
  for (std::size_t i = last; i-- > 1;) {
    rows_[i].speed = std::min(rows_[i].speed, rows_[i + 1].speed + 4 * nodes[i].leg * least_limit_);
  }
  double duration_s = 0;
  for (std::size_t i = 1; i <= last; ++i) {
    rows_[i].speed_ahead = rows_[i].speed = std::sqrt(rows_[i].speed);
    duration_s += nodes[i].span / rows_[i].speed;
  }
  return duration_s;
}

// Each step is the inverse of a bound on the cost's curvature in that unknown.
void TimeOptimizer::SizeSteps(std::span<const Node> nodes) {
  for (Row& row : rows_) row.shift_step = row.speed_step = 0;
  for (std::size_t i = 1; i + 1 < nodes.size(); ++i) {
    Row& row = rows_[i];
    Row& next = rows_[i + 1];
    row.allowed = nodes[i].AllowedShifts(next.heading - row.heading);
    const double speed = (row.speed + next.speed) / 2;
    const double duration_s = 2 * nodes[i].leg / speed;
    const double stiffness = (kPenalty + kRegularization) / (Square(least_limit_) * duration_s);
    const double per_spans = row.per_span + next.per_span;
    const double by_turn = 2 * stiffness * Square(speed) * per_spans;
    const double by_stretch = 2 * (kFeedPenalty + kStretchPenalty) *
                              (row.per_span / row.speed + next.per_span / next.speed);
    rows_[i - 1].shift_step += by_turn * row.per_span;
    row.shift_step += by_turn * per_spans + by_stretch;
    next.shift_step += by_turn * next.per_span;
    const double by_speed =
        2 * stiffness + (3 * kPenalty + kFeedPenalty) * duration_s / Square(speed);
    row.speed_step += by_speed;
    next.speed_step += by_speed;
  }
  for (Row& row : rows_) {
    row.shift_step = 1 / row.shift_step;
    row.speed_step = 1 / row.speed_step;
  }
}

// An edge's time, and the penalties for nearing its feed and for stretching it.
void TimeOptimizer::DifferentiateEdges(std::span<const Node> nodes) {
  for (std::size_t i = 1; i < nodes.size(); ++i) {
    Row& row = rows_[i];
    row.heading = nodes[i].direction + (row.shift_ahead - rows_[i - 1].shift_ahead) * row.per_span;
    const double stretch = Norm(row.heading);
    const double usage = row.speed_ahead * stretch * row.per_feed;
    const double excess = Excess(usage);
    const double per_speed = 1 / row.speed_ahead;
    const double duration_s = nodes[i].span * per_speed;
    const double push = kFeedPenalty * excess * duration_s;
    row.by_heading = row.heading * (push * row.speed_ahead * row.per_feed +
                                    kStretchPenalty * (stretch - 1) * duration_s);
    row.by_speed = (push * (usage - excess / 2) - duration_s) * per_speed;
  }
}

// The penalty on the acceleration that takes one edge's velocity to the next one's.
void TimeOptimizer::DifferentiateBlend(Row& before, Row& after) const {
  const double speed = (before.speed_ahead + after.speed_ahead) / 2;
  const double per_duration = speed * before.per_blend_length;
  const Xyz change = after.heading * after.speed_ahead - before.heading * before.speed_ahead;
  const Xyz usage = change * per_axis_limit_ * per_duration;
  const Xyz excess = {Excess(usage.x), Excess(usage.y), Excess(usage.z)};
  Xyz by_change = (excess * kPenalty + usage * kRegularization) * per_axis_limit_;
  double penalty = (kPenalty * Dot(excess, excess) + kRegularization * Dot(usage, usage)) / 2;
  if (per_path_limit_ > 0) {
    const double size = Norm(change);
    if (const double over = Excess(size * per_duration * per_path_limit_); over > 0) {
      by_change = by_change + change * (kPenalty * over * per_path_limit_ / size);
      penalty += kPenalty * Square(over) / 2;
    }
  }
  const double by_mean_speed =
      (Dot(by_change, change) * per_duration - penalty) / (2 * speed * per_duration);
  before.by_speed += by_mean_speed - Dot(by_change, before.heading);
  after.by_speed += by_mean_speed + Dot(by_change, after.heading);
  before.by_heading = before.by_heading - by_change * before.speed_ahead;
  after.by_heading = after.by_heading + by_change * after.speed_ahead;
}

void TimeOptimizer::Descend(std::span<Node> nodes, double momentum) {
  for (std::size_t i = 1; i < nodes.size(); ++i) {
    Row& row = rows_[i];
    // The steps were sized for speeds near these.
    const double speed = std::clamp(row.speed_ahead - row.by_speed * row.speed_step,
                                    0.9 * row.speed, 1.1 * row.speed);
    row.speed_ahead = speed + (speed - row.speed) * momentum;
    row.speed = speed;
    if (i + 1 == nodes.size()) break;
    const Xyz slope =
        row.by_heading * row.per_span - rows_[i + 1].by_heading * rows_[i + 1].per_span;
    const Xyz shift = row.allowed.Nearest(row.shift_ahead - slope * row.shift_step);
    row.shift_ahead = shift + (shift - nodes[i].shift) * momentum;
    nodes[i].shift = shift;
  }
}

}  // namespace glidepath
