#include "planner/motion/firmware/junction_look_ahead.h"

namespace glidepath {

void JunctionLookAhead::Add(const Stroke& stroke, double corner_level, const Vec& end,
                            const MoveLabel& label) {
  double reachable = 0;
  double shadow_reachable = 0;
  if (!entries_.empty()) {
    const Entry& last = entries_.back();
    reachable = std::min(corner_level, last.reachable + last.gain);
    shadow_reachable = std::min(reachable, last.shadow_reachable + last.shadow_gain);
  }
  Entry& entry = entries_.push_back();
  entry.end = end;
  entry.label = label;
  entry.length = stroke.length;
  entry.acceleration = stroke.acceleration;
  entry.top_level = Square(stroke.speed);
  entry.gain = 2 * stroke.length * stroke.acceleration;
  entry.shadow_gain = 2 * stroke.length * stroke.shadow_acceleration;
  entry.reachable = reachable;
  entry.shadow_reachable = shadow_reachable;
  if (entries_.size() < next_pass_at_) return;

  ready_ = PlanBackward();
  // Past the window, moves go out as they are: slow enough to stop within what is left of it.
  if (entries_.size() == kWindowMoves) ready_ = std::max(ready_, kWindowMoves / 5);
  // Waiting until the window has doubled keeps the passes linear in the job's length.
  next_pass_at_ = std::min(2 * (entries_.size() - ready_) + 128, kWindowMoves);
}

void JunctionLookAhead::Stop() {
  PlanBackward();
  ready_ = entries_.size();
  next_pass_at_ = 0;
}

std::size_t JunctionLookAhead::PlanBackward() {
  std::size_t settled = 0;
  double exit = 0;
  double shadow_exit = 0;
  double hill_top = 0;
  bool descent_follows = false;
  bool exit_is_final = false;
  for (std::size_t i = entries_.size(); i-- > 0;) {
    Entry& move = entries_[i];
    const double brakable = exit + move.gain;
    const double shadow_brakable = shadow_exit + move.shadow_gain;
    const double entry = std::min(move.reachable, brakable);
    const double shadow_entry = std::min(move.shadow_reachable, shadow_brakable);

    move.exit_level = exit;
    move.descends = shadow_entry >= shadow_brakable;
    const bool climbs =
        !move.descends && !descent_follows && shadow_entry + move.shadow_gain <= shadow_exit;
    if (!move.descends) {
      if (!climbs) hill_top = (shadow_entry + shadow_brakable) / 2;
      move.cruise_level = std::min({move.top_level, (entry + brakable) / 2, hill_top});
    }
    // A climbing move is capped by the top of its hill, which may yet rise.
    if (settled == 0 && exit_is_final && !climbs) settled = i + 1;

    exit_is_final = !move.descends && entry == move.reachable;
    descent_follows = move.descends;
    exit = entry;
    shadow_exit = shadow_entry;
  }
  return settled;
}

std::size_t JunctionLookAhead::Take(std::span<Trapezoid> room) {
  const std::size_t count = std::min(ready_, room.size());
  double level = level_;
  double speed = std::sqrt(level);
  for (std::size_t i = 0; i < count; ++i) {
    const Entry& move = entries_[i];
    // Starting from the last exit keeps the speed continuous where the window cut a pass short.
    const double wanted = move.descends ? level : std::max(level, move.cruise_level);
    const double exit = std::min({move.exit_level, wanted, level + move.gain});
    const double cruise = std::max({level, exit, std::min(wanted, (level + exit + move.gain) / 2)});
    room[i] = {.end = &move.end,
               .label = &move.label,
               .length = move.length,
               .acceleration = move.acceleration,
               .entry_speed = speed,
               .cruise_speed = std::sqrt(cruise),
               .exit_speed = std::sqrt(exit)};
    level = exit;
    speed = room[i].exit_speed;
  }
  level_ = level;
  entries_.pop_front(count);
  ready_ -= count;
  return count;
}

}  // namespace glidepath
