// Draws a smooth curve through points.
#pragma once

#include <vector>

#include "planner/read/dxf/transform.h"

namespace glidepath::dxf {

// The control points of a chain of cubic Bezier curves: the first point, then three for each
// further one. There are two points or more, and neighbours differ; a closed curve's last is its
// first. `first` and `last` are an open curve's directions at its ends, or zero.
std::vector<Vec3> CubicsThrough(const std::vector<Vec3>& points, bool is_closed, Vec3 first,
                                Vec3 last);

}  // namespace glidepath::dxf
