#include "planner/motion/path/smooth/subdivider.h"

#include "planner/model/move.h"

namespace glidepath {
namespace {

// Each blend is this much longer than its neighbour on the side of the corner.
constexpr double kGrowth = 1.2;
// A corner's blend may be stretched by this much to close a gap.
constexpr double kStretch = 1.3;
// In tolerances.
constexpr double kLeastLeg = 0.1;

double TurnBetween(const Vec& before, const Vec& after) {
  const double lengths = LinearNorm(before) * LinearNorm(after);
  return lengths > 0 ? std::sqrt(std::max(0.0, 2 - 2 * LinearDot(before, after) / lengths)) : 0;
}

}  // namespace

void Subdivider::Begin(const Vec& start) {
  start_ = start;
  start_leg_ = 0;
  next_.Begin(start);
}

void Subdivider::Add(const Edge& edge) {
  if (held_) Release(edge.end - held_->end);
  if (edge.rules->effort == Effort::kBest && edge.rules->smoothing_mm > 0) {
    held_ = edge;
  } else {
    start_ = edge.end;
    start_leg_ = 0;
    next_.Add(edge);
  }
}

void Subdivider::End() {
  if (held_) Release({});
  next_.End();
}

void Subdivider::Release(const Vec& next_travel) {
  Edge whole = *held_;
  held_.reset();
  const Vec travel = whole.end - start_;
  const double length = FeedLength(travel);
  const double next_length = FeedLength(next_travel);
  const double room = whole.rules->smoothing_mm;

  // A corner's blend uses an eighth of the room. None lasts so long that a ramp is misjudged.
  const double wanted =
      std::min(room / (2 * TurnBetween(travel, next_travel)),
               2 * whole.label.feed * std::sqrt(room / whole.rules->bend_acceleration));
  const double left = length - start_leg_;
  whole.leg_mm = std::min({wanted, length / 2, left, next_length / 2});
  if (left <= kStretch * std::min(whole.leg_mm, next_length / 2)) whole.leg_mm = left;

  // Blends are added from whichever end wants the shorter one, until the two sides meet.
  const double gap = start_leg_ + whole.leg_mm > 0 ? left - whole.leg_mm : 0;
  const double least = kLeastLeg * room;
  double from_start = start_leg_ > 0 ? std::max(start_leg_, least) : length / 4;
  double from_end = whole.leg_mm > 0 ? std::max(whole.leg_mm, least) : length / 4;
  double filled = 0;
  std::size_t near_start = 0;
  legs_.clear();
  while (gap > least &&
         (legs_.empty() || filled + std::min(from_start, from_end) * kGrowth < gap)) {
    const bool at_start = from_start <= from_end;
    const double leg = (at_start ? from_start : from_end) *= kGrowth;
    legs_.insert(legs_.begin() + static_cast<std::ptrdiff_t>(near_start), leg);
    near_start += at_start ? 1 : 0;
    filled += 2 * leg;
  }

  Edge part = whole;
  double covered = start_leg_;
  for (const double leg : legs_) {
    part.leg_mm = leg * gap / filled;
    part.end = start_ + travel * ((covered + part.leg_mm) / length);
    covered += 2 * part.leg_mm;
    next_.Add(part);
  }
  next_.Add(whole);
  start_ = whole.end;
  start_leg_ = whole.leg_mm;
}

}  // namespace glidepath
