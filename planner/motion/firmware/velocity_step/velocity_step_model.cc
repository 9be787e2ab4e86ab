#include "planner/motion/firmware/velocity_step/velocity_step_model.h"

#include "planner/motion/firmware/block_timer.h"

namespace glidepath {
namespace {

class VelocityStepPlanner {
 public:
  explicit VelocityStepPlanner(const Machine& machine)
      : limits_(machine), max_steps_(machine.axis_velocity_step) {}

  void SetLimits(const Machine& machine) {
    limits_.SetLimits(machine);
    max_steps_ = machine.axis_velocity_step;
  }

  static std::uint64_t CountChords(const Move& arc) { return CountMillimetreChords(arc); }

  [[nodiscard]] MotionBlock Measure(const Vec& start, const Vec& end, double feed) const {
    return limits_.Measure(start, end - start, feed, /*frees_extruder=*/false);
  }

  void Queue(const MotionBlock& block, const Vec& end, const MoveLabel& label) {
    look_ahead_.Add(block, look_ahead_.empty() ? 0 : MaxJunctionV2(block), block.acceleration, end,
                    label);
    previous_ = block;
  }

  BlockLookAhead& look_ahead() { return look_ahead_; }

 private:
  [[nodiscard]] double MaxJunctionV2(const MotionBlock& block) const {
    // Less is rounding, which must not stop an axis that allows no step at all.
    constexpr double kLeastTurn = 1e-9;
    double speed = std::min(previous_.speed, block.speed);
    const Vec turn = Abs(block.direction - previous_.direction);
    for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
      const double step = max_steps_[axis];
      if (turn[axis] > kLeastTurn && speed * turn[axis] > step) speed = step / turn[axis];
    }
    return Square(speed);
  }

  BlockLimits limits_;
  Vec max_steps_;
  MotionBlock previous_;
  BlockLookAhead look_ahead_;
};

class VelocityStepFirmware final : public FirmwareModel {
 public:
  [[nodiscard]] Timing timing() const override { return Timing::kVelocityStep; }

  [[nodiscard]] bool Describes(const Machine& machine) const override {
    return machine.HasVelocitySteps();
  }

  [[nodiscard]] std::uint64_t CountChords(const Machine& /*machine*/,
                                          const Move& arc) const override {
    return VelocityStepPlanner::CountChords(arc);
  }

  [[nodiscard]] std::unique_ptr<Timer> MakeTimer(const Machine& machine,
                                                 Schedule& schedule) const override {
    return std::make_unique<BlockTimer<VelocityStepPlanner>>(machine, schedule);
  }
};

}  // namespace

const FirmwareModel& VelocityStepModel() {
  static const VelocityStepFirmware model;
  return model;
}

}  // namespace glidepath
