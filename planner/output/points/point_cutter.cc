#include "planner/output/points/point_cutter.h"

#include <utility>

namespace glidepath {

double LeastPoints(OutputKind kind, double spacing, const Summary& summary) {
  return (kind == OutputKind::kPlotFile ? summary.time.duration_s : summary.path.length_mm) /
         spacing;
}

PointCutter::PointCutter(OutputKind kind, double spacing, const Summary& summary)
    : plots_(kind == OutputKind::kPlotFile),
      spacing_(spacing),
      start_time_s_(summary.start_time_s),
      end_(summary.path.end),
      position_(summary.path.start),
      truchas_clock_s_(summary.start_time_s),
      end_flags_(summary.path.end_flags) {}

void PointCutter::Add(double time_s, const Vec& position, std::uint32_t flags,
                      std::vector<Point>& points) const {
  points.push_back({index_, start_time_s_ + time_s, position[kX] + 0.0, position[kY] + 0.0,
                    position[kZ] + 0.0, flags});
}

bool PointCutter::Work(Timeline& timeline, bool is_whole) {
  constexpr std::size_t kPointsPerCall = 256;
  std::vector<Point>& points = timeline.points;
  const std::size_t before = points.size();
  timeline.events.clear();
  if (!std::exchange(begun_, true)) {
    for (int step = plots_ ? -2 : 0; step <= 0; ++step) Add(step * spacing_, position_, 0, points);
  }
  while (points.size() < before + kPointsPerCall) {
    if (parts_done_ < parts_) {
      AddPart(points);
    } else if (TakeStretch(timeline, is_whole)) {
      BeginStretch(points);
    } else {
      if (is_whole && plots_ && !std::exchange(ended_, true)) {
        ++index_;
        for (int step = 0; step <= 2; ++step)
          Add(clock_s_ + step * spacing_, end_, end_flags_, points);
      }
      break;
    }
  }
  return points.size() > before;
}

bool PointCutter::TakeStretch(Timeline& timeline, bool is_whole) {
  std::vector<Segment>& segments = timeline.segments;
  stretch_start_s_ = clock_s_;
  if (taken_ < timeline.written.size()) {
    stretch_.Assign(timeline.written[taken_++]);
    clock_s_ += stretch_.duration_s();
    return true;
  }
  if (taken_ < segments.size()) {
    const Segment& first = segments[taken_];
    scanned_ = std::max(scanned_, taken_ + 1);
    const auto goes_on = [&] {
      return scanned_ - taken_ < kMaxStretchSegments && first.kind != MotionKind::kDwell &&
             segments[scanned_].kind == first.kind && segments[scanned_].move == first.move;
    };
    while (scanned_ < segments.size() && goes_on()) ++scanned_;
    if (scanned_ < segments.size() || is_whole) {
      stretch_.Assign(std::span(segments).subspan(taken_, scanned_ - taken_), !plots_);
      clock_s_ = segments[scanned_ - 1].end_time_s;
      taken_ = scanned_;
      return true;
    }
  }
  timeline.written.clear();
  segments.erase(segments.begin(),
                 segments.begin() + static_cast<std::ptrdiff_t>(std::min(taken_, segments.size())));
  scanned_ = segments.size();
  taken_ = 0;
  return false;
}

void PointCutter::BeginStretch(std::vector<Point>& points) {
  ++index_;
  // Truchas counts by the difference of two readings of a clock that began at the start time.
  const double earlier_s =
      std::exchange(truchas_clock_s_, truchas_clock_s_ + stretch_.duration_s());
  const double span_s = stretch_.exact() ? truchas_clock_s_ - earlier_s : stretch_.duration_s();
  const double parts = (plots_ ? span_s : stretch_.length()) / spacing_;
  // A length or time measured from segments carries their rounding, which must not add a part.
  parts_ = static_cast<std::uint64_t>(
      std::max(1.0, std::ceil(stretch_.exact() ? parts : parts * (1 - 1e-11))));
  parts_done_ = 0;
  // Homing can move the tool between two stretches.
  const Vec jump = stretch_.start() - std::exchange(position_, stretch_.end());
  if (plots_ || LinearNorm(jump) > kMinMoveLength)
    Add(stretch_start_s_, stretch_.start(), stretch_.flags(), points);
}

void PointCutter::AddPart(std::vector<Point>& points) {
  const double share = static_cast<double>(++parts_done_) / static_cast<double>(parts_);
  const TimedPosition at = plots_ ? stretch_.AtShareOfTime(share) : stretch_.AtShareOfLength(share);
  Add(parts_done_ == parts_ ? clock_s_ : stretch_start_s_ + at.time_s, at.position,
      stretch_.flags(), points);
}

}  // namespace glidepath
