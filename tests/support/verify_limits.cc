#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "tests/support/verifier.h"

namespace glidepath::testing {
namespace {

// Far tighter than a machine could tell: only rounding is excused.
constexpr double kSlack = 1 + 1e-6;

class LimitChecker {
 public:
  LimitChecker(const std::vector<Segment>& plan, const Machine& machine, bool velocity_may_step)
      : plan_(plan), machine_(machine), velocity_may_step_(velocity_may_step) {
    for (const Segment& segment : plan) {
      for (const double value : segment.end_position.values) {
        scale_ = std::max(scale_, std::abs(value));
      }
    }
  }

  std::string Run() {
    for (; index_ < plan_.size() && fault_.empty(); ++index_) {
      CheckJoin();
      for (axis_ = 0; axis_ < kAxisCount; ++axis_) CheckAxis();
      CheckPathLimits();
    }
    if (fault_.empty() && !plan_.empty() && plan_.back().end_velocity != Vec{}) {
      return "the plan does not end at rest";
    }
    return fault_;
  }

 private:
  void Require(double value, double bound, const char* what) {
    if (std::abs(value) <= bound || !fault_.empty()) return;
    fault_ = fmt::format("{} is {} (bound {}) on axis {} of segment {}, line {}, t={} to {}", what,
                         value, bound, axis_, index_, plan_[index_].source,
                         plan_[index_].start_time_s, plan_[index_].end_time_s);
  }

  // What rounding the stored positions and times can do to a velocity derived from them.
  [[nodiscard]] double VelocityNoise(const Segment& segment) const {
    const double speed = std::max(Norm(segment.start_velocity), Norm(segment.end_velocity));
    return 32 * std::numeric_limits<double>::epsilon() * (scale_ + speed * segment.end_time_s) /
           (segment.end_time_s - segment.start_time_s);
  }

  [[nodiscard]] double AccelerationNoise(const Segment& segment) const {
    return VelocityNoise(segment) / (segment.end_time_s - segment.start_time_s);
  }

  [[nodiscard]] double AllowedStep() const {
    if (!velocity_may_step_ || index_ == 0) return 0;
    const auto& deviation = machine_.junction_deviation;
    return deviation && axis_ >= kLinearAxisCount ? deviation->extruder_corner_velocity
                                                  : machine_.axis_velocity_step[axis_];
  }

  // Klipper does not hold the extruder to its limits while it prints along X or Y.
  [[nodiscard]] bool IsExempt(const Segment& segment) const {
    const Vec velocity = segment.start_velocity + segment.end_velocity;
    return velocity_may_step_ && machine_.junction_deviation &&
           machine_.dialect == Dialect::kKlipper && axis_ >= kE && velocity[axis_] > 0 &&
           (velocity[kX] != 0 || velocity[kY] != 0);
  }

  void CheckJoin() {
    const Segment& segment = plan_[index_];
    Segment before;
    before.start_time_s = -1;
    before.start_position = before.end_position = segment.start_position;
    if (index_ > 0) before = plan_[index_ - 1];
    Require(segment.start_time_s - before.end_time_s, 0, "a gap in time");
    Require(segment.end_time_s > segment.start_time_s ? 0 : 1, 0, "a lack of duration");
    for (axis_ = 0; axis_ < kAxisCount; ++axis_) {
      Require(segment.start_position[axis_] - before.end_position[axis_], 0, "a jump in position");
      Require(segment.start_velocity[axis_] - before.end_velocity[axis_],
              AllowedStep() * kSlack + 1e-7, "a jump in velocity");
      if (!machine_.HasJerkLimit()) continue;
      const Cubic earlier(before, axis_);
      const Cubic later(segment, axis_);
      const double noise = 1e-5 + AccelerationNoise(before) + AccelerationNoise(segment);
      Require(later.a - earlier.Acceleration(earlier.duration), noise, "a jump in acceleration");
      if (index_ + 1 == plan_.size()) {
        Require(later.Acceleration(later.duration), noise, "the last acceleration");
      }
    }
  }

  void CheckAxis() {
    const Segment& segment = plan_[index_];
    const Cubic cubic(segment, axis_);
    const double end = cubic.duration;
    const double noise = AccelerationNoise(segment);
    Require(cubic.j, machine_.axis_jerk[axis_] * kSlack + 2 * noise / end, "jerk");
    const double turning = cubic.j == 0 ? 0 : std::clamp(-cubic.a / cubic.j, 0.0, end);
    for (const double t : {0.0, turning, end}) {
      if (IsExempt(segment)) break;
      Require(cubic.Velocity(t), machine_.axis_velocity[axis_] * kSlack + noise * end, "velocity");
      Require(cubic.Acceleration(t), machine_.axis_acceleration[axis_] * kSlack + noise,
              "acceleration");
    }
    for (int step = 0; step <= 8; ++step) {
      const double position = cubic.Position(end * step / 8);
      const double inside =
          std::clamp(position, machine_.travel.min[axis_], machine_.travel.max[axis_]);
      Require(position - inside, 5e-7, "overtravel");
    }
  }

  void CheckPathLimits() {
    const Segment& segment = plan_[index_];
    const std::array<Cubic, 3> xyz = {{{segment, kX}, {segment, kY}, {segment, kZ}}};
    const double noise = 2 * AccelerationNoise(segment);
    for (const double share : {0.0, 0.5, 1.0}) {
      const double t = share * xyz[0].duration;
      Require(std::hypot(xyz[0].Velocity(t), xyz[1].Velocity(t), xyz[2].Velocity(t)),
              machine_.max_velocity * kSlack + noise * xyz[0].duration, "path velocity");
      Require(std::hypot(xyz[0].Acceleration(t), xyz[1].Acceleration(t), xyz[2].Acceleration(t)),
              machine_.max_acceleration * kSlack + noise, "path acceleration");
    }
  }

  const std::vector<Segment>& plan_;
  const Machine& machine_;
  bool velocity_may_step_;
  double scale_ = 1;
  std::size_t index_ = 0;
  std::size_t axis_ = 0;
  std::string fault_;
};

}  // namespace

Cubic::Cubic(const Segment& segment, std::size_t axis)
    : duration(segment.end_time_s - segment.start_time_s),
      p(segment.start_position[axis]),
      v(segment.start_velocity[axis]) {
  const double lead = (segment.end_position[axis] - p) / duration - v;
  const double gain = segment.end_velocity[axis] - v;
  a = (6 * lead - 2 * gain) / duration;
  j = (6 * gain - 12 * lead) / (duration * duration);
}

std::string CheckLimits(const std::vector<Segment>& plan, const Machine& machine,
                        bool velocity_may_step) {
  return LimitChecker(plan, machine, velocity_may_step).Run();
}

}  // namespace glidepath::testing
