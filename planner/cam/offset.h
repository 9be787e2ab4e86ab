// Shrinks and grows areas, with round corners. Clipper's own offsetter takes its corners from the
// C library's sine and cosine, which differ between CPUs.
#pragma once

#include <vector>

#include "planner/cam/geometry.h"
#include "planner/cam/limits.h"

namespace glidepath::pocket {

// The points that are at least `distance` inside the area. Round corners are within `tolerance`.
std::vector<Piece> Shrink(const Rings& area, double distance, double tolerance, Budget& budget);

// The points that are within `distance` of the area.
std::vector<Piece> Grow(const Rings& area, double distance, double tolerance, Budget& budget);

}  // namespace glidepath::pocket
