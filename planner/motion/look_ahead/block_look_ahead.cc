#include "planner/motion/look_ahead/block_look_ahead.h"

namespace glidepath {

void BlockLookAhead::PlanWindow() {
  ready_ = PlanBackward();
  // Past the window, moves go out as they are: slow enough to stop within what is left of it.
  if (entries_.size() == kWindowMoves) ready_ = std::max(ready_, kWindowMoves / 5);
  // Waiting until the window has doubled keeps the passes linear in the job's length.
  next_pass_at_ = std::min(2 * (entries_.size() - ready_) + 128, kWindowMoves);
}

void BlockLookAhead::Stop() {
  PlanBackward();
  ready_ = entries_.size();
  next_pass_at_ = 0;
}

std::size_t BlockLookAhead::PlanBackward() {
  std::size_t settled = 0;
  double exit = 0;
  double smoothed_exit = 0;
  double peak_v2 = 0;
  bool next_decelerates = false;
  bool exit_is_final = false;
  for (std::size_t i = entries_.size(); i-- > 0;) {
    Entry& move = entries_[i];
    const double braking_v2 = exit + move.delta_v2;
    const double smoothed_braking_v2 = smoothed_exit + move.smoothed_delta_v2;
    const double entry = std::min(move.max_start_v2, braking_v2);
    const double smoothed_entry = std::min(move.max_smoothed_v2, smoothed_braking_v2);

    move.exit_v2 = exit;
    move.decelerates = smoothed_entry >= smoothed_braking_v2;
    const bool accelerates = !move.decelerates && !next_decelerates &&
                             smoothed_entry + move.smoothed_delta_v2 <= smoothed_exit;
    if (!move.decelerates) {
      if (!accelerates) peak_v2 = (smoothed_entry + smoothed_braking_v2) / 2;
      move.cruise_v2 = std::min({move.max_cruise_v2, (entry + braking_v2) / 2, peak_v2});
    }
    // An accelerating move is capped by the peak that it leads to, which may yet rise.
    if (settled == 0 && exit_is_final && !accelerates) settled = i + 1;

    exit_is_final = !move.decelerates && entry == move.max_start_v2;
    next_decelerates = move.decelerates;
    exit = entry;
    smoothed_exit = smoothed_entry;
  }
  return settled;
}

std::size_t BlockLookAhead::Take(std::span<Trapezoid> out) {
  const std::size_t count = std::min(ready_, out.size());
  double v2 = v2_;
  double speed = std::sqrt(v2);
  for (std::size_t i = 0; i < count; ++i) {
    const Entry& move = entries_[i];
    // Starting from the last exit keeps the speed continuous where the window cut a pass short.
    const double wanted = move.decelerates ? v2 : std::max(v2, move.cruise_v2);
    const double exit = std::min({move.exit_v2, wanted, v2 + move.delta_v2});
    const double cruise = std::max({v2, exit, std::min(wanted, (v2 + exit + move.delta_v2) / 2)});
    out[i] = {.end = &move.end,
              .label = &move.label,
              .length = move.length,
              .acceleration = move.acceleration,
              .entry_speed = speed,
              .cruise_speed = std::sqrt(cruise),
              .exit_speed = std::sqrt(exit)};
    v2 = exit;
    speed = out[i].exit_speed;
  }
  v2_ = v2;
  entries_.pop_front(count);
  ready_ -= count;
  return count;
}

}  // namespace glidepath
