#include "planner/motion/firmware/corner_model.h"

#include <numbers>

#include "planner/model/move.h"

namespace glidepath {
namespace {

constexpr Vec kEverything = Vec::Filled(kUnlimited);
constexpr Vec kWithoutExtrusion = {
    {kUnlimited, kUnlimited, kUnlimited, kUnlimited, kUnlimited, kUnlimited, 0, 0}};
constexpr Vec kBeyondXyz = {{0, 0, 0, 1, 1, 1, 1, 1}};

// Klipper's max_accel. A machine with limits only on its axes has the lower of X's and Y's.
double NominalAcceleration(const VectorLimit& limit) {
  return limit.path() != kUnlimited ? limit.path()
                                    : std::min(limit.per_axis()[kX], limit.per_axis()[kY]);
}

}  // namespace

bool PrintsPastExtruderLimits(const Machine& machine) {
  if (!machine.junction_deviation) return false;
  return machine.dialect ? machine.dialect == Dialect::kKlipper : !machine.CornerAcceleration();
}

CornerModel::CornerModel(const Machine& machine)
    : limits_(machine),
      steps_(machine.HasVelocitySteps() ? std::optional(machine.axis_velocity_step) : std::nullopt),
      prints_past_extruder_limits_(PrintsPastExtruderLimits(machine)),
      retraction_acceleration_(machine.programmed.retraction_acceleration),
      settings_(machine.junction_deviation.value_or(JunctionDeviation{})),
      nominal_acceleration_(NominalAcceleration(limits_.acceleration)),
      deviation_mm_(Square(settings_.square_corner_velocity) * (std::numbers::sqrt2 - 1) /
                    settings_.corner_acceleration.value_or(nominal_acceleration_)) {}

Stroke CornerModel::Measure(const Vec& travel, double feed) const {
  const double length = FeedLength(travel);
  const Vec direction = travel * (1 / length);
  Stroke stroke;
  stroke.direction = direction;
  stroke.length = length;
  stroke.deviation_mm = deviation_mm_;
  stroke.moves_tool = LinearNorm(travel) >= kMinMoveLength;
  if (stroke.moves_tool) {
    const bool is_free = prints_past_extruder_limits_ && (travel[kX] != 0 || travel[kY] != 0);
    const Vec limited = Abs(Min(direction, is_free ? kWithoutExtrusion : kEverything));
    stroke.speed = limits_.velocity.HoldAlongUnit(feed, limited);
    stroke.acceleration = limits_.acceleration.HoldAlongUnit(kUnlimited, limited);
  } else {
    stroke.speed = std::min(feed, limits_.velocity.Along(direction));
    stroke.acceleration = std::min(retraction_acceleration_, limits_.acceleration.Along(direction));
  }
  const double shadow = (1 - settings_.minimum_cruise_ratio) * nominal_acceleration_;
  stroke.shadow_acceleration = steps_ ? stroke.acceleration : std::min(stroke.acceleration, shadow);
  return stroke;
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

  const double ratio_step = Largest(Abs(after.direction - before.direction) * kBeyondXyz);
  if (ratio_step > 0)
    limit = std::min(limit, Square(settings_.extruder_corner_velocity / ratio_step));

  // The cosine of the change in heading gives the sine and cosine of half of it.
  const double cosine = LinearDot(before.direction, after.direction);
  const double sine_squared = (1 - cosine) / 2;
  const double half_cosine = std::sqrt(std::max(0.0, (1 + cosine) / 2));
  if (half_cosine >= 1 || sine_squared <= 0) return limit;
  const double by_deviation =
      std::min(before.deviation_mm * before.acceleration, after.deviation_mm * after.acceleration);
  const double by_length =
      std::min(before.length * before.acceleration, after.length * after.acceleration) / 2;
  return std::min({limit, half_cosine * std::min(by_deviation / (1 - half_cosine),
                                                 by_length / std::sqrt(sine_squared))});
}

}  // namespace glidepath
