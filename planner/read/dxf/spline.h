// Flattens a SPLINE: a rational B-spline, or a curve through fit points.
#pragma once

#include "planner/read/dxf/trace.h"

namespace glidepath::dxf {

void TraceSpline(const Entity& entity, const Transform& to_world, Trace& trace);

}  // namespace glidepath::dxf
