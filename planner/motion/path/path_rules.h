// What a stretch of path may do: its limits, and how its tolerance is shared out.
#pragma once

#include <cstdint>
#include <memory>

#include "planner/machine/kinematics/kinematics.h"
#include "planner/machine/limits.h"
#include "planner/machine/machine.h"
#include "planner/model/operation.h"
#include "planner/model/options.h"

namespace glidepath {

// What "on the programmed path" means, and the tightest tolerance that blending is held to.
inline constexpr double kExactToleranceMm = 0.001;
inline constexpr double kLeastToleranceMm = 1e-5;

// Distances are from the programmed path, over all axes, with a degree counted as a millimetre.
struct PathRules {
  PathRules(const Machine& machine, const PathControl& control, const PathOptions& options);

  void SetAcceleration(const VectorLimit& acceleration);
  // Leaves part of the tolerance to a later stage.
  void SetAside(double error_mm);

  AxisSet axes;
  Limits limits;
  // On a line, a program's two ramps can each have their own rate.
  VectorLimit line_acceleration;
  ProgrammedLimits ramps;
  std::shared_ptr<const Kinematics> kinematics;
  double centripetal_acceleration = 0;  // A typical one across the path, for sizing things.
  bool stops_after_each_move = false;
  bool touches_each_move = false;
  double total_mm = 0;        // Chords, merging, smoothing and blending together.
  double corner_mm = 0;       // Smoothing and blending together.
  double chord_mm = 0;        // Cutting an arc into chords.
  double merge_mm = 0;        // Merging noise about a straight line.
  double light_merge_mm = 0;  // Merging anything else.
  double rejoin_mm = 0;       // Merging the pieces of one straight line.
  double smoothing_mm = 0;    // Moving a vertex.
  double cubic_mm = 0;        // Writing the motion as cubics; this comes on top of the total.
  double feed_margin_s = 0;   // How long a feed must hold before and after its move.
  Effort effort = Effort::kNormal;
};

}  // namespace glidepath
