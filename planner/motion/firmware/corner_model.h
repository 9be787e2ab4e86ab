// How printer firmware limits the speed of a straight move, and of the corner before it.
#pragma once

#include <optional>

#include "planner/machine/machine.h"
#include "planner/model/axes.h"
#include "planner/motion/limits.h"

namespace glidepath {

// A straight move with the limits that were in force when it was read.
struct Stroke {
  Vec direction;  // Travel per unit of length.
  double length = 0;
  double speed = 0;
  double acceleration = 0;
  double shadow_acceleration = 0;  // The lower one that enforces the minimum cruise ratio.
  double deviation_mm = 0;
  bool moves_tool = false;
};

// Klipper holds a move that extrudes along X or Y to neither of the extruder's limits, and other
// firmware does. A machine that names no firmware is told by its kind of junction deviation.
bool PrintsPastExtruderLimits(const Machine& machine);

// Klipper's junction deviation, or a bound on each axis's step in velocity; docs/planning.md has
// the formulas.
class CornerModel {
 public:
  explicit CornerModel(const Machine& machine);

  [[nodiscard]] Stroke Measure(const Vec& travel, double feed) const;

  // The most that the squared speed may be where the two meet.
  [[nodiscard]] double CornerSpeedSquared(const Stroke& before, const Stroke& after) const;

 private:
  [[nodiscard]] double SpeedSquaredBySteps(const Stroke& before, const Stroke& after) const;

  Limits limits_;
  std::optional<Vec> steps_;
  bool prints_past_extruder_limits_;
  double retraction_acceleration_;
  JunctionDeviation settings_;
  double nominal_acceleration_;
  double deviation_mm_;
};

}  // namespace glidepath
