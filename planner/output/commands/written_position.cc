#include "planner/output/commands/written_position.h"

#include <utility>

namespace glidepath {
namespace {

constexpr AxisSet kToolAxes{1U << kX | 1U << kY | 1U << kZ | 1U << kA | 1U << kB | 1U << kC};

}  // namespace

WrittenPosition::WrittenPosition(const Vec& start, const Vec& origin, int decimals)
    : origin_(origin), decimals_(decimals) {
  Relocate(start);
}

Stride WrittenPosition::Advance(const Move& move, Distances distances) {
  Stride stride = {.from = at_, .to = at_, .absolute = {}, .relative = {}, .assumed = {}};
  unsigned changed = 0;
  for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
    if (move.end[axis] == position_[axis]) continue;
    stride.to[axis] = ToUnits(move.end[axis] - origin_[axis], decimals_);
    if (stride.to[axis] != at_[axis]) changed |= 1U << axis;
  }
  position_ = move.end;
  at_ = stride.to;

  AxisSet moved = AxisSet(changed) & kToolAxes;
  AxisSet named = AxisSet(move.named_axes) & kToolAxes;
  if (move.arc) {
    // grbl needs both, and an arc's centre counts from its start.
    const PlaneAxes axes = AxesOf(move.arc->plane);
    const AxisSet in_plane = AxisSet().set(axes.first).set(axes.second);
    moved |= in_plane;
    if (move.addressing != Addressing::kRelative) stride.assumed = in_plane & ~known_ & ~restated_;
  }
  named |= std::exchange(restated_, {});
  const AxisSet unplaced = moved & ~known_ & ~named;
  const bool as_programmed = distances == Distances::kAsProgrammed;
  stride.absolute = moved | (as_programmed ? named : named & ~known_);
  const bool mixes = distances == Distances::kEachAxis;
  if ((as_programmed || unplaced.any()) && move.addressing == Addressing::kRelative &&
      distances != Distances::kNone && (mixes || (named & ~known_).none())) {
    stride.relative = mixes ? unplaced : moved;
    stride.absolute &= ~stride.relative;
  } else {
    stride.assumed |= unplaced;
  }
  known_ |= stride.absolute;
  return stride;
}

void WrittenPosition::Relocate(const Vec& position) {
  position_ = position;
  for (std::size_t axis = 0; axis < kAxisCount; ++axis)
    at_[axis] = ToUnits(position[axis] - origin_[axis], decimals_);
}

void WrittenPosition::SetOrigin(const Vec& origin) {
  origin_ = origin;
  Relocate(position_);
}

void WrittenPosition::Declare(std::size_t axis, std::int64_t units) {
  origin_[axis] += FromUnits(at_[axis] - units, decimals_);
  at_[axis] = units;
  known_.set(axis);
}

}  // namespace glidepath
