#include "planner/motion/written_timer.h"

namespace glidepath {

void WrittenTimer::Add(const Move& move, Source source) {
  const double length = move.written_length;
  const WrittenMove timed =
      WrittenMove::Timed(move.start, move.end, length, move.feed, ramps_.speed_up, ramps_.braking);
  const MoveLabel label = schedule_.Admit(source, move.kind, length, move.feed,
                                          2 / (1 / ramps_.speed_up + 1 / ramps_.braking));
  const double cruise_s = timed.duration_s - (timed.rise_s + timed.fall_s);

  const double start_s = schedule_.clock_s();
  const double risen_s = schedule_.Advance(label, timed.rise_s, false);
  const double cruised_s = schedule_.Advance(label, std::max(0.0, cruise_s), cruise_s > 0);
  schedule_.Advance(label, timed.fall_s, false);
  // One sum for each move, so that the clock rounds as Truchas's does.
  schedule_.RoundClockTo(start_s + timed.duration_s);
  if (schedule_.Record(timed) || !schedule_.wants_segments()) return;

  const Vec velocity = (move.end - move.start) * (timed.peak_speed / length);
  const Vec fall_start = move.end - velocity * (timed.fall_s / 2);
  if (timed.rise_s > 0)
    schedule_.Draw(label, risen_s, move.start + velocity * (timed.rise_s / 2), {}, velocity);
  if (cruise_s > 0)
    schedule_.Draw(label, timed.fall_s > 0 ? cruised_s : schedule_.clock_s(), fall_start, velocity,
                   velocity);
  if (timed.fall_s > 0) schedule_.Draw(label, schedule_.clock_s(), move.end, velocity, {});
}

}  // namespace glidepath
