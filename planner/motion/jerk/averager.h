// Averages motion over a sliding window of time, which bounds its jerk.
#pragma once

#include <cstddef>
#include <cstdint>

#include "planner/model/segment.h"
#include "planner/motion/ring_buffer.h"
#include "planner/motion/timer.h"

namespace glidepath {

// The motion is sampled every h, each n samples are averaged, and the averages are the control
// points of a cubic B-spline. Every result is a weighted mean of the input, so it keeps all limits
// on position, velocity and acceleration. An acceleration within +-A leaves a jerk within 2 A / n
// h.
struct Averaging {
  int samples = 1;    // n
  double step_s = 0;  // h

  // How far the result lags, and how far apart the inputs to one instant can be.
  [[nodiscard]] double delay_s() const { return (samples + 1) * step_s / 2; }
  [[nodiscard]] double support_s() const { return (samples + 3) * step_s; }
  // The tool is moved by at most this times the acceleration.
  [[nodiscard]] double error_per_acceleration() const {
    return (samples * samples + 3) * Square(step_s) / 24;
  }
};

// Its own clock counts from Begin().
class Averager final : public MotionSink {
 public:
  // The sink must outlive the averager.
  explicit Averager(MotionSink& sink) : sink_(sink) {}

  // The motion between these two must be from rest to rest.
  void Begin(const Vec& start, const Averaging& averaging);
  void End();

  double Advance(const MoveLabel& label, double duration_s, bool at_feed) override;
  [[nodiscard]] bool wants_segments() const override { return sink_.wants_segments(); }
  void Emit(const MoveLabel& label, double end_time_s, const Vec& end_position,
            const Vec& start_velocity, const Vec& end_velocity) override;

  // In place of Emit(): the position one step after the last.
  void AddSample(const Vec& position);

 private:
  struct State {
    double time_s = 0;
    Vec position;
    Vec velocity;
  };

  struct LabelSpan {
    MoveLabel label;
    double start_s = 0;
  };

  static Segment Between(const State& from, const State& to);
  [[nodiscard]] double TimeOf(std::int64_t sample) const {
    return static_cast<double>(sample) * averaging_.step_s;
  }
  void Push(const Vec& position);
  void EmitToNewestKnot();
  [[nodiscard]] double NextCut(double from_s, double to_s) const;

  MotionSink& sink_;
  Averaging averaging_;
  double clock_s_ = 0;
  double origin_s_ = 0;  // The sink's clock at Begin().
  double sink_clock_s_ = 0;
  RingBuffer<LabelSpan> spans_;  // In the result's time.
  RingBuffer<Vec> samples_;
  std::int64_t newest_ = 0;
  State input_;
  State knot_;
};

}  // namespace glidepath
