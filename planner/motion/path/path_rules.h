// What a stretch of path may do: its limits, and how its tolerance is shared out.
#pragma once

#include <cstdint>

#include "planner/model/machine.h"
#include "planner/model/operation.h"
#include "planner/model/options.h"
#include "planner/motion/limits.h"

namespace glidepath {

// What "on the programmed path" means, and the tightest tolerance that blending is held to.
inline constexpr double kExactToleranceMm = 0.001;
inline constexpr double kLeastToleranceMm = 1e-5;

// Distances are from the programmed path, over all axes, with a degree counted as a millimetre.
struct PathRules {
  PathRules(const Machine& machine, const PathControl& control, const PathOptions& options);

  Limits limits;
  Bounds travel;
  bool stops_after_each_move = false;
  double total_mm = 0;        // Chords, merging, smoothing and blending together.
  double corner_mm = 0;       // Smoothing and blending together.
  double chord_mm = 0;        // Cutting an arc into chords.
  double merge_mm = 0;        // Merging noise about a straight line.
  double light_merge_mm = 0;  // Merging anything else.
  double smoothing_mm = 0;    // Moving a vertex.
  double cubic_mm = 0;        // Writing the motion as cubics; this comes on top of the total.
  Effort effort = Effort::kNormal;
};

}  // namespace glidepath
