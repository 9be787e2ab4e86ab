#include "planner/motion/jerk/averager.h"

namespace glidepath {
namespace {

// A change of label that is nearer than this share of a step to another is moved onto it.
constexpr double kLeastLabelSpan = 1.0 / 64;

}  // namespace

void Averager::Begin(const Vec& start, const Averaging& averaging) {
  averaging_ = averaging;
  clock_s_ = 0;
  newest_ = 0;
  input_ = knot_ = {.position = start, .velocity = {}};
  spans_.pop_front(spans_.size());
  samples_.pop_front(samples_.size());
  for (int i = 0; i < averaging.samples + 2; ++i) samples_.push_back(start);
}

double Averager::Advance(const MoveLabel& label, double duration_s, bool at_feed) {
  if (spans_.empty()) {
    origin_s_ = sink_.Advance(label, 0, false);
    sink_.Advance(label, averaging_.delay_s(), false);
    spans_.push_back({label, 0});
  } else if (LabelSpan& last = spans_.back(); label.number != last.label.number) {
    const double start_s = clock_s_ + averaging_.delay_s();
    if (!wants_segments() || start_s - last.start_s < kLeastLabelSpan * averaging_.step_s) {
      last.label = label;
    } else {
      spans_.push_back({label, start_s});
    }
  }
  sink_clock_s_ = sink_.Advance(label, duration_s, at_feed);
  return clock_s_ += duration_s;
}

void Averager::End() {
  if (spans_.empty()) return;
  // The allowance keeps rounding from adding a step to motion that ends on a sample.
  const std::int64_t last =
      static_cast<std::int64_t>(std::ceil(clock_s_ / averaging_.step_s - 1e-9)) +
      averaging_.samples + 1;
  sink_.Advance(spans_.back().label, origin_s_ + TimeOf(last) - sink_clock_s_, false);
  while (wants_segments() && newest_ < last) AddSample(input_.position);
}

Segment Averager::Between(const State& from, const State& to) {
  return {.start_time_s = from.time_s,
          .end_time_s = to.time_s,
          .start_position = from.position,
          .end_position = to.position,
          .start_velocity = from.velocity,
          .end_velocity = to.velocity};
}

void Averager::Emit(const MoveLabel& /*label*/, double end_time_s, const Vec& end_position,
                    const Vec& start_velocity, const Vec& end_velocity) {
  input_.velocity = start_velocity;
  const State from = input_;
  const State to = {end_time_s, end_position, end_velocity};
  const Segment cubic = Between(from, to);
  const auto sample_next = [&] { Push(cubic.PositionAfter(TimeOf(newest_ + 1) - from.time_s)); };
  const int window = averaging_.samples + 2;
  const auto last = static_cast<std::int64_t>(end_time_s / averaging_.step_s);
  for (int taken = 0; newest_ < last && to.time_s > from.time_s; ++taken) {
    // While the whole window is inside this cubic, the result is one cubic too.
    if (taken == window) {
      newest_ = std::max(newest_, last - window);
      while (newest_ + 1 < last) sample_next();
    }
    sample_next();
    EmitToNewestKnot();
  }
  input_ = to;
}

void Averager::AddSample(const Vec& position) {
  input_.position = position;
  Push(position);
  EmitToNewestKnot();
}

void Averager::Push(const Vec& position) {
  samples_.pop_front();
  samples_.push_back(position);
  ++newest_;
}

void Averager::EmitToNewestKnot() {
  // The weights are 1, 5, 6, ..., 6, 5, 1 over 6 n. Sums of differences keep a still axis still.
  const auto n = static_cast<std::size_t>(averaging_.samples);
  const Vec& base = samples_[1];
  Vec sum;
  for (std::size_t i = 2; i <= n; ++i) sum = sum + (samples_[i] - base);
  const Vec edges = (samples_[n + 1] - samples_[n]) - (base - samples_[0]);
  const Vec spread = (samples_[n + 1] - base) + (samples_[n] - samples_[0]);
  const double per_sample = 1.0 / averaging_.samples;
  const State knot = {.time_s = TimeOf(newest_),
                      .position = base + (sum + edges * (1.0 / 6)) * per_sample,
                      .velocity = spread * (per_sample / (2 * averaging_.step_s))};

  for (State from = knot_; from.time_s < knot.time_s;) {
    const double cut_s = NextCut(from.time_s, knot.time_s);
    State to = knot;
    if (cut_s < knot.time_s) {
      const Segment cubic = Between(knot_, knot);
      to = {cut_s, cubic.PositionAfter(cut_s - knot_.time_s),
            cubic.VelocityAfter(cut_s - knot_.time_s)};
    }
    while (spans_.size() > 1 && spans_[1].start_s <= (from.time_s + cut_s) / 2) spans_.pop_front();
    sink_.Emit(spans_.front().label, origin_s_ + cut_s, to.position, from.velocity, to.velocity);
    from = to;
  }
  knot_ = knot;
}

// Flags switch devices, so a segment ends where they change. Source lines can be rounded.
double Averager::NextCut(double from_s, double to_s) const {
  const double margin_s = kLeastLabelSpan * averaging_.step_s;
  for (std::size_t i = 1; i < spans_.size() && spans_[i].start_s < to_s - margin_s; ++i) {
    const MoveLabel& before = spans_[i - 1].label;
    const MoveLabel& after = spans_[i].label;
    if (spans_[i].start_s > from_s + margin_s &&
        (before.flags != after.flags || before.kind != after.kind)) {
      return spans_[i].start_s;
    }
  }
  return to_s;
}

}  // namespace glidepath
