#include "planner/motion/firmware/junction_timer.h"

#include <numbers>

namespace glidepath {
namespace {

// Firmware cuts an arc into chords of at least this length.
constexpr double kChordMm = 1;

}  // namespace

std::uint64_t JunctionTimer::ChordCount(const Arc& arc, double length) {
  // Klipper would shrink a tiny full circle to nothing; we keep its shape.
  const double quarters = std::ceil(std::abs(arc.sweep) / (std::numbers::pi / 2) - 1e-9);
  return static_cast<std::uint64_t>(std::max({1.0, std::floor(length / kChordMm), quarters}));
}

void JunctionTimer::Add(const Move& move, Source source) {
  if (!last_stroke_) position_ = move.start;
  if (!move.arc) {
    const Stroke stroke = model_.Measure(move.end - move.start, move.feed);
    AddStroke(stroke, move.end,
              schedule_.Admit(source, move.kind, stroke.length, stroke.speed, stroke.acceleration));
    return;
  }
  const double length = FeedLength(move);
  const std::uint64_t count = ChordCount(*move.arc, length);
  const Vec first_chord = PointAt(move, 1 / static_cast<double>(count)) - move.start;
  const Stroke typical =
      model_.Measure(FeedLength(first_chord) > 0 ? first_chord : PeakDirection(move), move.feed);
  chords_ = {
      .arc = move,
      .label = schedule_.Admit(source, move.kind, length, typical.speed, typical.acceleration),
      .count = count,
      .reached = move.start};
}

void JunctionTimer::AddStroke(const Stroke& stroke, const Vec& end, const MoveLabel& label) {
  look_ahead_.Add(stroke, last_stroke_ ? model_.CornerSpeedSquared(*last_stroke_, stroke) : 0, end,
                  label);
  last_stroke_ = stroke;
}

void JunctionTimer::AddChord(Chords& chords) {
  const double fraction = static_cast<double>(++chords.done) / static_cast<double>(chords.count);
  const Vec end = PointAt(chords.arc, fraction);
  if (FeedLength(end - chords.reached) < kMinMoveLength) return;
  AddStroke(model_.Measure(end - chords.reached, chords.arc.feed), end, chords.label);
  chords.reached = end;
}

void JunctionTimer::Stop() {
  look_ahead_.Stop();
  last_stroke_.reset();
}

bool JunctionTimer::Work() {
  if (look_ahead_.ready()) {
    RunReady();
    return true;
  }
  if (!chords_) return false;
  for (std::size_t step = 0; step < kStepsPerCall && chords_ && !look_ahead_.ready(); ++step) {
    AddChord(*chords_);
    if (chords_->done == chords_->count) chords_.reset();
  }
  return true;
}

JunctionTimer::Phases::Phases(const Trapezoid& move)
    : rise_s((move.cruise_speed - move.entry_speed) / move.acceleration),
      fall_s((move.cruise_speed - move.exit_speed) / move.acceleration),
      rise_length(rise_s * (move.cruise_speed + move.entry_speed) / 2),
      fall_length(fall_s * (move.cruise_speed + move.exit_speed) / 2),
      inverse_length(1 / move.length) {
  const double cruise_length = move.length - rise_length - fall_length;
  // Less is what rounding leaves of the cruise in a move that has none.
  if (cruise_length > 1e-14 * move.length) cruise_s = cruise_length / move.cruise_speed;
}

// In three short loops, the processor works on the roots and quotients of several moves at once.
void JunctionTimer::RunReady() {
  const std::size_t count = look_ahead_.Take(ready_);
  for (std::size_t i = 0; i < count; ++i) phases_[i] = Phases(ready_[i]);
  for (std::size_t i = 0; i < count; ++i) Run(ready_[i], phases_[i]);
}

void JunctionTimer::Run(const Trapezoid& move, const Phases& phases) {
  const MoveLabel& label = *move.label;
  const bool at_feed = move.cruise_speed >= kAtFeedShare * label.feed;
  const double risen_s = schedule_.Advance(label, phases.rise_s, false);
  const double cruised_s = schedule_.Advance(label, phases.cruise_s, at_feed);
  const double fallen_s = schedule_.Advance(label, phases.fall_s, false);
  if (!schedule_.wants_segments()) return;

  // Each ramp is measured from its own end of the move, where its rounding is least.
  const Vec& end = *move.end;
  const Vec direction = (end - position_) * phases.inverse_length;
  const Vec velocity = direction * move.cruise_speed;
  const Vec fall_start = end - direction * phases.fall_length;
  const bool cruises = phases.cruise_s > 0;
  if (phases.rise_s > 0) {
    const bool from_start = cruises || phases.rise_length < phases.fall_length;
    schedule_.Draw(label, risen_s,
                   from_start ? position_ + direction * phases.rise_length : fall_start,
                   direction * move.entry_speed, velocity);
  }
  if (cruises) schedule_.Draw(label, cruised_s, fall_start, velocity, velocity);
  if (phases.fall_s > 0)
    schedule_.Draw(label, fallen_s, end, velocity, direction * move.exit_speed);
  position_ = end;
}

}  // namespace glidepath
