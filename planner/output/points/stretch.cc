#include "planner/output/points/stretch.h"

#include <algorithm>
#include <array>

namespace glidepath {
namespace {

// The XYZ length of a segment's first `time_s`, by four-point Gauss quadrature.
double LengthUntil(const Segment& segment, double time_s) {
  constexpr std::array<std::pair<double, double>, 2> kRule = {
      {{0.3399810435848563, 0.6521451548625461}, {0.8611363115940526, 0.3478548451374538}}};
  double sum = 0;
  for (const auto& [offset, weight] : kRule) {
    sum += weight * (LinearNorm(segment.VelocityAfter(time_s * (1 - offset) / 2)) +
                     LinearNorm(segment.VelocityAfter(time_s * (1 + offset) / 2)));
  }
  return sum * time_s / 2;
}

// Newton's method, kept inside a shrinking bracket because the speed may be zero at either end.
double TimeToCover(const Segment& segment, double length, double whole_length) {
  constexpr int kMostSteps = 60;
  double low_s = 0;
  double high_s = segment.duration_s();
  double time_s = high_s * std::clamp(length / whole_length, 0.0, 1.0);
  for (int step = 0; step < kMostSteps; ++step) {
    const double excess = LengthUntil(segment, time_s) - length;
    if (std::abs(excess) <= 1e-14 * whole_length) break;
    (excess > 0 ? high_s : low_s) = time_s;
    const double guess_s = time_s - excess / LinearNorm(segment.VelocityAfter(time_s));
    time_s = guess_s > low_s && guess_s < high_s ? guess_s : (low_s + high_s) / 2;
  }
  return time_s;
}

}  // namespace

void Stretch::Assign(const WrittenMove& move) {
  whole_ = move;
  segments_.clear();
}

void Stretch::Assign(std::span<const Segment> segments, bool measures) {
  segments_.assign(segments.begin(), segments.end());
  whole_ = {.start = segments.front().start_position,
            .end = segments.back().end_position,
            .duration_s = segments.back().end_time_s - segments.front().start_time_s,
            .flags = segments.front().flags};
  lengths_.clear();
  if (!measures) return;
  for (const Segment& segment : segments) {
    lengths_.push_back(whole_.length += LengthUntil(segment, segment.duration_s()));
  }
}

TimedPosition Stretch::AtShareOfTime(double share) const {
  const double time_s = share * duration_s();
  if (share == 1) return {time_s, end()};
  if (exact()) {
    return {time_s, length() == 0
                        ? start()
                        : start() + (end() - start()) * (whole_.DistanceAt(time_s) / length())};
  }
  const double clock_s = segments_.front().start_time_s + time_s;
  const Segment& segment = *std::ranges::upper_bound(segments_.begin(), segments_.end() - 1,
                                                     clock_s, {}, &Segment::end_time_s);
  return {time_s, segment.PositionAfter(clock_s - segment.start_time_s)};
}

TimedPosition Stretch::AtShareOfLength(double share) const {
  if (share == 1) return {duration_s(), end()};
  const double distance = share * length();
  if (exact()) return {whole_.TimeAt(distance), start() + (end() - start()) * share};
  const auto index =
      static_cast<std::size_t>(std::ranges::lower_bound(lengths_, distance) - lengths_.begin());
  const double before = index > 0 ? lengths_[index - 1] : 0;
  const Segment& segment = segments_[index];
  const double time_s = TimeToCover(segment, distance - before, lengths_[index] - before);
  return {segment.start_time_s - segments_.front().start_time_s + time_s,
          segment.PositionAfter(time_s)};
}

}  // namespace glidepath
