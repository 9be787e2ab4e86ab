// Boolean operations on areas, and offsets with round corners. This is the only use of Clipper,
// whose booleans need no transcendental function. Its own offsetter takes its corners from the C
// library's sine and cosine, which differ between CPUs, so the offsets are made here.
#pragma once

#include <vector>

#include "planner/cam/geometry/polygon.h"
#include "planner/cam/limits.h"

namespace glidepath::cam {

// Every point of a result lies on a lattice this fine.
inline constexpr double kLatticeMm = 1e-4;

// The area that the rings go round more often counter-clockwise than clockwise. They may cross.
std::vector<Polygon> Fill(const Rings& rings, Budget& budget);

// The part of `area` outside `taken`.
std::vector<Polygon> Subtract(const Rings& area, const Rings& taken, Budget& budget);

// The points that are at least `distance` inside the area. Round corners are within `tolerance`.
std::vector<Polygon> Shrink(const Rings& area, double distance, double tolerance, Budget& budget);

// The points that are within `distance` of the area.
std::vector<Polygon> Grow(const Rings& area, double distance, double tolerance, Budget& budget);

}  // namespace glidepath::cam
