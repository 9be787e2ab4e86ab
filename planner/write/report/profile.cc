#include "planner/write/report/profile.h"

#include <algorithm>
#include <array>

#include "planner/write/report/block.h"

namespace glidepath::report {
namespace {

constexpr std::size_t kBlockRows = 1024;

// At the start and at the end. In a very short segment, the rounding of times and positions would
// pass for a large jerk, and in a shorter one for acceleration.
std::array<Vec, 2> Accelerations(const Segment& segment) {
  const double duration_s = segment.duration_s();
  if (duration_s < 1e-9 * std::max(1.0, segment.end_time_s)) return {};
  const Vec mean = (segment.end_velocity - segment.start_velocity) * (1 / duration_s);
  const Vec excess = segment.end_position - segment.start_position -
                     (segment.start_velocity + segment.end_velocity) * (duration_s / 2);
  const Vec rounding =
      (Abs(segment.end_position) +
       Max(Abs(segment.start_velocity), Abs(segment.end_velocity)) * segment.end_time_s) *
      1e-12;
  const Vec change = EachAxis(excess, rounding, [&](double mm, double noise) {
    return std::abs(mm) > noise ? 6 * mm / Square(duration_s) : 0;
  });
  return {mean + change, mean - change};
}

}  // namespace

Profile::Row Profile::Measure(const Segment& segment, const MoveRules& rules) {
  const std::array velocities = {segment.start_velocity,
                                 segment.VelocityAfter(segment.duration_s() / 2),
                                 segment.end_velocity};
  const std::array accelerations = Accelerations(segment);
  const auto [slowest, fastest] = std::ranges::minmax(velocities, {}, LinearNorm);
  const Vec hardest = std::ranges::max(accelerations, {}, LinearNorm);
  const bool moves = LinearNorm(fastest) > 0;
  // Without acceleration, the limit to show is the one along the path.
  const bool accelerates = LinearNorm(hardest) > 1e-6 * rules.acceleration.Along(fastest);
  const Row row = {.end_s = segment.end_time_s,
                   .start_speed = LinearNorm(segment.start_velocity),
                   .end_speed = LinearNorm(segment.end_velocity),
                   .low_speed = LinearNorm(slowest),
                   .high_speed = LinearNorm(fastest),
                   .feed = moves && rules.feed <= kMaxMagnitude ? rules.feed : 0,
                   .speed_limit = rules.velocity.Along(fastest),
                   .acceleration = LinearNorm(hardest),
                   .acceleration_limit = rules.acceleration.Along(accelerates ? hardest : fastest)};
  for (const Vec& velocity : velocities) peaks_.velocity = Max(peaks_.velocity, Abs(velocity));
  for (const Vec& acceleration : accelerations)
    peaks_.acceleration = Max(peaks_.acceleration, Abs(acceleration));
  peaks_.path_velocity = std::max(peaks_.path_velocity, row.high_speed);
  peaks_.path_acceleration = std::max(peaks_.path_acceleration, row.acceleration);
  return row;
}

void Profile::Add(const Segment& segment, const MoveRules& rules) {
  const Row row = Measure(segment, rules);
  const bool stands_alone = exact_rows_ > 0 || segment.duration_s() >= slice_s_;
  if (exact_rows_ > 0) --exact_rows_;
  if (stands_alone) CloseRow();
  if (!open_) open_ = row;
  open_->end_s = row.end_s;
  open_->end_speed = row.end_speed;
  open_->low_speed = std::min(open_->low_speed, row.low_speed);
  if (row.high_speed > open_->high_speed) {
    open_->high_speed = row.high_speed;
    open_->feed = row.feed;
    open_->speed_limit = row.speed_limit;
  }
  if (row.acceleration > open_->acceleration) {
    open_->acceleration = row.acceleration;
    open_->acceleration_limit = row.acceleration_limit;
  }
  if (stands_alone || row.end_s - open_since_s_ >= slice_s_) CloseRow();
}

void Profile::CloseRow() {
  if (!open_) return;
  open_since_s_ = open_->end_s;
  rows_.push_back(*open_);
  open_.reset();
  if (rows_.size() == kBlockRows) EndBlock();
}

void Profile::Finish() {
  CloseRow();
  if (!rows_.empty()) EndBlock();
}

void Profile::EndBlock() {
  // Four digits, or up to six for a bound far above the chart, keep a value within three bytes.
  constexpr double kSteps = 1000;
  const double top_speed = std::ranges::max(rows_, {}, &Row::high_speed).high_speed;
  const double top_acceleration = std::ranges::max(rows_, {}, &Row::acceleration).acceleration;
  const auto add = [&](Block& block, double Row::*field, double top) {
    const double highest = std::ranges::max(rows_, {}, field).*field;
    block.AddColumn(rows_, field, Resolution::AtMost(std::max(top, highest / 50) / kSteps));
  };
  const double mean_s = (rows_.back().end_s - block_since_s_) / static_cast<double>(rows_.size());
  Block block;
  block.AddColumn(rows_, &Row::end_s, Resolution::AtMost(mean_s / kSteps));
  for (const auto field : {&Row::start_speed, &Row::end_speed, &Row::low_speed, &Row::high_speed,
                           &Row::feed, &Row::speed_limit})
    add(block, field, top_speed);
  for (const auto field : {&Row::acceleration, &Row::acceleration_limit})
    add(block, field, top_acceleration);
  page_ += block.Line("profile");
  block_since_s_ = rows_.back().end_s;
  rows_.clear();
}

}  // namespace glidepath::report
