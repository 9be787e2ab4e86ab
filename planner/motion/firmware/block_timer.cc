#include "planner/motion/firmware/block_timer.h"

#include <numbers>

namespace glidepath {

std::uint64_t CountMillimetreChords(const Move& arc) {
  // Klipper would shrink a tiny full circle to nothing; we keep its shape.
  const double quarters = std::ceil(std::abs(arc.arc->sweep) / (std::numbers::pi / 2) - 1e-9);
  return static_cast<std::uint64_t>(std::max({1.0, std::floor(FeedLength(arc)), quarters}));
}

TrapezoidRunner::Phases::Phases(const Trapezoid& move)
    : accel_s((move.cruise_speed - move.entry_speed) / move.acceleration),
      decel_s((move.cruise_speed - move.exit_speed) / move.acceleration),
      accel_length(accel_s * (move.cruise_speed + move.entry_speed) / 2),
      decel_length(decel_s * (move.cruise_speed + move.exit_speed) / 2),
      inverse_length(1 / move.length) {
  const double cruise_length = move.length - accel_length - decel_length;
  // Less is what rounding leaves of the cruise in a move that has none.
  if (cruise_length > 1e-14 * move.length) cruise_s = cruise_length / move.cruise_speed;
}

// In short loops, the processor works on the roots and quotients of several moves at once.
void TrapezoidRunner::Run(std::span<const Trapezoid> trapezoids) {
  const std::size_t count = trapezoids.size();
  for (std::size_t i = 0; i < count; ++i) phases_[i] = Phases(trapezoids[i]);
  for (std::size_t i = 0; i < count; ++i) RunPhases(trapezoids[i], phases_[i]);
}

void TrapezoidRunner::RunPhases(const Trapezoid& move, const Phases& phases) {
  const MoveLabel& label = *move.label;
  const bool at_feed = move.cruise_speed >= kAtFeedShare * label.feed;
  const double accel_end_s = schedule_.Advance(label, phases.accel_s, false);
  const double cruise_end_s = schedule_.Advance(label, phases.cruise_s, at_feed);
  const double decel_end_s = schedule_.Advance(label, phases.decel_s, false);
  if (!schedule_.wants_segments()) return;

  // Each ramp is measured from its own end of the move, where its rounding is least.
  const Vec& end = *move.end;
  const Vec direction = (end - position_) * phases.inverse_length;
  const Vec velocity = direction * move.cruise_speed;
  const Vec decel_start = end - direction * phases.decel_length;
  const bool cruises = phases.cruise_s > 0;
  if (phases.accel_s > 0) {
    const bool from_start = cruises || phases.accel_length < phases.decel_length;
    schedule_.Emit(label, accel_end_s,
                   from_start ? position_ + direction * phases.accel_length : decel_start,
                   direction * move.entry_speed, velocity);
  }
  if (cruises) schedule_.Emit(label, cruise_end_s, decel_start, velocity, velocity);
  if (phases.decel_s > 0)
    schedule_.Emit(label, decel_end_s, end, velocity, direction * move.exit_speed);
  position_ = end;
}

}  // namespace glidepath
