// Replaces runs of short lines by long lines and arcs.
#pragma once

#include "planner/cam/path.h"

namespace glidepath::pocket {

// Controllers lose the end of an arc in the rounding of a centre that is far away.
inline constexpr double kMaxArcRadiusMm = 2000;

// The path and the polyline, between its points too, stay within `tolerance` of each other.
Path FitArcs(const Polyline& points, double tolerance);

// The same for a ring, into a closed path of at least two spans.
Path FitLoop(const Ring& ring, double tolerance);

}  // namespace glidepath::pocket
