#include "planner/motion/junction/junction_timer.h"

#include <numbers>

namespace glidepath {
namespace {

// Firmware cuts an arc into chords of at least this length.
constexpr double kChordMm = 1;

std::uint64_t ChordCount(const Arc& arc, double length) {
  // Klipper would shrink a tiny full circle to nothing; we keep its shape.
  const double quarters = std::ceil(std::abs(arc.sweep) / (std::numbers::pi / 2) - 1e-9);
  return static_cast<std::uint64_t>(std::max({1.0, std::floor(length / kChordMm), quarters}));
}

}  // namespace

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
  constexpr int kStepsPerCall = 32;
  for (int step = 0; step < kStepsPerCall; ++step) {
    if (look_ahead_.ready()) {
      Run(look_ahead_.Take());
    } else if (chords_) {
      AddChord(*chords_);
      if (chords_->done == chords_->count) chords_.reset();
    } else {
      return step > 0;
    }
  }
  return true;
}

void JunctionTimer::Run(const Trapezoid& move) {
  const double cruise = move.cruise_speed;
  const double rise_s = (cruise - move.entry_speed) / move.acceleration;
  const double fall_s = (cruise - move.exit_speed) / move.acceleration;
  const double rise_length = rise_s * (cruise + move.entry_speed) / 2;
  const double fall_length = fall_s * (cruise + move.exit_speed) / 2;
  const double cruise_length = move.length - rise_length - fall_length;
  // What rounding leaves of the cruise in a move that has none.
  const bool cruises = cruise_length > 1e-14 * move.length;
  const bool at_feed = cruise >= kAtFeedShare * move.label.feed;

  const double risen_s = schedule_.Advance(move.label, rise_s, false);
  const double cruised_s =
      schedule_.Advance(move.label, cruises ? cruise_length / cruise : 0, at_feed);
  const double fallen_s = schedule_.Advance(move.label, fall_s, false);
  if (!schedule_.wants_segments()) return;

  // Each ramp is measured from its own end of the move, where its rounding is least.
  const Vec direction = (move.end - position_) * (1 / move.length);
  const Vec velocity = direction * cruise;
  const Vec fall_start = move.end - direction * fall_length;
  if (rise_s > 0) {
    const bool from_start = cruises || rise_length < fall_length;
    schedule_.Draw(move.label, risen_s,
                   from_start ? position_ + direction * rise_length : fall_start,
                   direction * move.entry_speed, velocity);
  }
  if (cruises) schedule_.Draw(move.label, cruised_s, fall_start, velocity, velocity);
  if (fall_s > 0) {
    schedule_.Draw(move.label, fallen_s, move.end, velocity, direction * move.exit_speed);
  }
  position_ = move.end;
}

}  // namespace glidepath
