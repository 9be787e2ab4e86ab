#include "planner/output/report/profile.h"

#include <algorithm>
#include <array>
#include <utility>

#include "planner/output/report/block.h"

namespace glidepath::report {
namespace {

constexpr std::size_t kBlockRows = 1024;

// At the start, middle and end. In a very short segment, the rounding of times and positions would
// pass for a large jerk, and in a shorter one for acceleration.
std::array<Vec, 3> Accelerations(const Segment& segment) {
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
  return {mean + change, mean, mean - change};
}

}  // namespace

Profile::Curve Profile::Curve::AsSlice() const {
  // Simpson's rule.
  const double mean = (values[0] + 4 * values[1] + values[2]) / 6;
  return {{std::ranges::min(values), mean, peak()}, limit};
}

void Profile::Curve::Join(const Curve& later, double share) {
  if (later.peak() > peak()) limit = later.limit;
  values = {std::min(values[0], later.values[0]), values[1] + (later.values[1] - values[1]) * share,
            std::max(values[2], later.values[2])};
}

Profile::Row Profile::Measure(const Segment& segment, const MoveRules& rules) {
  const std::array velocities = {segment.start_velocity,
                                 segment.VelocityAfter(segment.duration_s() / 2),
                                 segment.end_velocity};
  const std::array accelerations = Accelerations(segment);
  Row row = {.end_s = segment.end_time_s};
  for (std::size_t i = 0; i < velocities.size(); ++i) {
    row.speed.values[i] = LinearNorm(velocities[i]);
    row.acceleration.values[i] = LinearNorm(accelerations[i]);
    peaks_.velocity = Max(peaks_.velocity, Abs(velocities[i]));
    peaks_.acceleration = Max(peaks_.acceleration, Abs(accelerations[i]));
  }
  peaks_.path_velocity = std::max(peaks_.path_velocity, row.speed.peak());
  peaks_.path_acceleration = std::max(peaks_.path_acceleration, row.acceleration.peak());

  const Vec& fastest = velocities[row.speed.peak_index()];
  const double along_path = rules.acceleration.Along(fastest);
  if (row.speed.peak() > 0 && rules.feed <= kMaxMagnitude) row.feed = rules.feed;
  row.speed.limit = rules.velocity.Along(fastest);
  // Without acceleration, the limit to show is the one along the path.
  row.acceleration.limit =
      row.acceleration.peak() > 1e-6 * along_path
          ? rules.acceleration.Along(accelerations[row.acceleration.peak_index()])
          : along_path;
  return row;
}

void Profile::Add(const Segment& segment, const MoveRules& rules) {
  const Row row = Measure(segment, rules);
  const bool stands_alone = exact_rows_ > 0 || segment.duration_s() >= slice_s_;
  if (exact_rows_ > 0) --exact_rows_;
  if (stands_alone) CloseRow();
  if (!open_) {
    open_ = row;
  } else {
    if (!std::exchange(open_->is_slice, true)) {
      open_->speed = open_->speed.AsSlice();
      open_->acceleration = open_->acceleration.AsSlice();
    }
    const double whole_s = row.end_s - open_since_s_;
    const double share = whole_s > 0 ? (row.end_s - open_->end_s) / whole_s : 0;
    if (row.speed.peak() > open_->speed.peak()) open_->feed = row.feed;
    open_->speed.Join(row.speed.AsSlice(), share);
    open_->acceleration.Join(row.acceleration.AsSlice(), share);
    open_->end_s = row.end_s;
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
  const double mean_s = (rows_.back().end_s - block_since_s_) / static_cast<double>(rows_.size());
  Block block;
  block.AddColumn(rows_, &Row::end_s, Resolution::AtMost(mean_s / kSteps));
  block.AddColumn(rows_, &Row::is_slice);
  for (const auto curve : {&Row::speed, &Row::acceleration}) {
    double top = 0;
    for (const Row& row : rows_) top = std::max(top, (row.*curve).peak());
    const auto add = [&](auto field) {
      const double highest = field(std::ranges::max(rows_, {}, field));
      block.AddColumn(rows_, field, Resolution::AtMost(std::max(top, highest / 50) / kSteps));
    };
    for (std::size_t i = 0; i < 3; ++i) add([&](const Row& row) { return (row.*curve).values[i]; });
    add([&](const Row& row) { return (row.*curve).limit; });
    if (curve == &Row::speed) add([](const Row& row) { return row.feed; });
  }
  page_ += block.Line("profile");
  block_since_s_ = rows_.back().end_s;
  rows_.clear();
}

}  // namespace glidepath::report
