#include "planner/motion/junction/corner_model.h"

#include <numbers>

#include "planner/model/move.h"

namespace glidepath {
namespace {

// Klipper's max_accel. A machine with limits only on its axes has the lower of X's and Y's.
double NominalAcceleration(const VectorLimit& limit) {
  return limit.path() != kUnlimited ? limit.path()
                                    : std::min(limit.per_axis()[kX], limit.per_axis()[kY]);
}

}  // namespace

CornerModel::CornerModel(const Machine& machine)
    : limits_(machine),
      steps_(machine.HasVelocitySteps() ? std::optional(machine.axis_velocity_step) : std::nullopt),
      retraction_acceleration_(machine.programmed.retraction_acceleration),
      settings_(machine.junction_deviation.value_or(JunctionDeviation{})),
      nominal_acceleration_(NominalAcceleration(limits_.acceleration)),
      deviation_mm_(Square(settings_.square_corner_velocity) * (std::numbers::sqrt2 - 1) /
                    nominal_acceleration_) {}

Stroke CornerModel::Measure(const Vec& travel, double feed) const {
  const double length = FeedLength(travel);
  const Vec direction = travel * (1 / length);
  // Klipper does not hold an ordinary printing move to the extruder's limits.
  Vec limited = direction;
  if (!steps_ && (travel[kX] != 0 || travel[kY] != 0)) {
    limited[kE] = std::min(0.0, limited[kE]);
    limited[kE2] = std::min(0.0, limited[kE2]);
  }
  const bool moves_tool = LinearDot(travel, travel) >= Square(kMinMoveLength);
  double acceleration = limits_.acceleration.Along(limited);
  if (!moves_tool) acceleration = std::min(acceleration, retraction_acceleration_);
  const double shadow = (1 - settings_.minimum_cruise_ratio) * nominal_acceleration_;
  return {.direction = direction,
          .length = length,
          .speed = std::min(feed, limits_.velocity.Along(limited)),
          .acceleration = acceleration,
          .shadow_acceleration = steps_ ? acceleration : std::min(acceleration, shadow),
          .deviation_mm = deviation_mm_,
          .moves_tool = moves_tool};
}

double CornerModel::SpeedSquaredBySteps(const Stroke& before, const Stroke& after) const {
  // Less is rounding, which must not stop an axis that allows no step at all.
  constexpr double kLeastTurn = 1e-9;
  double speed = std::min(before.speed, after.speed);
  const Vec turn = Abs(after.direction - before.direction);
  for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
    const double step = (*steps_)[axis];
    if (turn[axis] > kLeastTurn && speed * turn[axis] > step) speed = step / turn[axis];
  }
  return Square(speed);
}

double CornerModel::CornerSpeedSquared(const Stroke& before, const Stroke& after) const {
  if (steps_) return SpeedSquaredBySteps(before, after);
  if (!before.moves_tool || !after.moves_tool) return 0;
  double limit = Square(std::min(before.speed, after.speed));

  Vec ratio_step = Abs(after.direction - before.direction);
  ratio_step[kX] = ratio_step[kY] = ratio_step[kZ] = 0;
  if (const double step = Largest(ratio_step); step > 0) {
    limit = std::min(limit, Square(settings_.extruder_corner_velocity / step));
  }

  // The cosine and sine of half the change in heading.
  const double cosine = LinearDot(before.direction, after.direction);
  const double half_cosine = std::sqrt(std::max(0.0, (1 + cosine) / 2));
  const double half_sine = std::sqrt(std::max(0.0, (1 - cosine) / 2));
  if (half_cosine >= 1 || half_sine <= 0) return limit;
  const double by_deviation =
      std::min(before.deviation_mm * before.acceleration, after.deviation_mm * after.acceleration);
  const double by_length =
      std::min(before.length * before.acceleration, after.length * after.acceleration) / 2;
  return std::min(
      {limit, by_deviation * half_cosine / (1 - half_cosine), by_length * half_cosine / half_sine});
}

}  // namespace glidepath
