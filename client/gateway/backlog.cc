#include "client/gateway/backlog.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace glidepath::gateway {
namespace {

// More than any firmware holds. It bounds a job that has few moves among its commands.
constexpr std::size_t kMostBacklogLines = 4096;
// Reports are rounded to steps, and to two decimals.
constexpr double kReportToleranceMm = 0.03;

bool IsOffCircle(const Motion& arc, const Coordinates& reported) {
  constexpr double kMostChordSagMm = 0.1;
  if (!arc.to_centre || !arc.from[0] || !arc.from[1] || !reported[0] || !reported[1]) return false;
  const auto [i, j] = *arc.to_centre;
  const double radius =
      std::hypot(*reported[0] - *arc.from[0] - i, *reported[1] - *arc.from[1] - j);
  return std::abs(radius - std::hypot(i, j)) > kMostChordSagMm;
}

// Whether the tool could be at `reported` while it makes this move.
bool MayPass(const Motion& motion, const Coordinates& reported) {
  if (motion.kind == Motion::Kind::kArc) return !IsOffCircle(motion, reported);
  if (motion.kind != Motion::Kind::kLine) return motion.kind != Motion::Kind::kNone;
  std::array<double, 3> along = {};
  std::array<double, 3> offset = {};
  double length_squared = 0;
  double projection = 0;
  for (std::size_t axis = 0; axis < along.size(); ++axis) {
    if (!motion.from[axis] || !motion.to[axis] || !reported[axis]) return true;
    along[axis] = *motion.to[axis] - *motion.from[axis];
    offset[axis] = *reported[axis] - *motion.from[axis];
    length_squared += along[axis] * along[axis];
    projection += along[axis] * offset[axis];
  }
  const double share = length_squared > 0 ? std::clamp(projection / length_squared, 0.0, 1.0) : 0;
  for (std::size_t axis = 0; axis < along.size(); ++axis) {
    if (std::abs(offset[axis] - share * along[axis]) > kReportToleranceMm) return false;
  }
  return true;
}

}  // namespace

void Backlog::Expect(const SpooledLine& line) {
  // A change of tool comes back to its height.
  if (line.motion.kind != Motion::Kind::kNone && !line.text.starts_with('T'))
    progress_.may_have_moved = true;
}

void Backlog::Take(const SpooledLine& line) {
  if (!line.is_from_job()) return;
  while (!lines_.empty() && lines_.back().command >= line.command) lines_.pop_back();
  if (lines_.empty()) {
    progress_.finished = line.command - 1;
    progress_.point = line.before;
  }
  lines_.push_back(line);
  has_moves_ = has_moves_ || line.motion.is_move();
  progress_.acknowledged = line.command;
  progress_.is_at_rest = false;
  if (lines_.size() > kMostBacklogLines) FinishFirst(1);
}

void Backlog::FinishFirst(std::size_t count) {
  for (; count > 0; --count) {
    progress_.finished = lines_.front().command;
    progress_.point = lines_.front().after;
    lines_.pop_front();
  }
}

void Backlog::FinishAll() {
  FinishFirst(lines_.size());
  progress_.is_at_rest = true;
}

void Backlog::FinishAllBut(std::size_t moves, double seconds) {
  std::size_t count = lines_.size();
  for (; count > 0 && moves > 0; --count) {
    // A move of no length takes no room in a queue.
    const SpooledLine& line = lines_[count - 1];
    if (line.motion.is_move() && line.after.time_s > line.before.time_s) --moves;
  }
  if (seconds > 0 && count > 0) {
    const double passed_s = lines_[count - 1].after.time_s - seconds;
    while (count > 0 && lines_[count - 1].after.time_s > passed_s) --count;
  }
  FinishFirst(count);
}

void Backlog::FinishUpTo(const Coordinates& reported, bool is_at_rest) {
  const auto under_way = std::ranges::find_if(
      lines_, [&](const SpooledLine& line) { return MayPass(line.motion, reported); });
  if (under_way == lines_.end()) return;
  FinishFirst(under_way - lines_.begin());
  const SpooledLine& line = lines_.front();
  const Motion& motion = line.motion;
  if (!line.before.height_mm || !motion.from[kHeight] || !motion.to[kHeight] || !reported[kHeight])
    return;
  const auto [lowest, highest] = std::minmax(*motion.from[kHeight], *motion.to[kHeight]);
  const double height = std::clamp(*reported[kHeight], lowest, highest);
  if (std::abs(height - *reported[kHeight]) > kReportToleranceMm) return;
  progress_.point.height_mm = *line.before.height_mm + (height - *motion.from[kHeight]);
  progress_.is_at_rest = is_at_rest;
}

Progress Backlog::progress() const {
  Progress progress = progress_;
  if (is_parked_ || !has_moves_) progress.point.height_mm.reset();
  return progress;
}

double Backlog::seconds() const {
  return lines_.empty() ? 0 : lines_.back().after.time_s - lines_.front().before.time_s;
}

}  // namespace glidepath::gateway
