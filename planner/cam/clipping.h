// Boolean operations on areas. This is the only use of Clipper, whose booleans need no
// transcendental function.
#pragma once

#include <vector>

#include "planner/cam/geometry.h"
#include "planner/cam/limits.h"

namespace glidepath::pocket {

// Every point of a result lies on a lattice this fine.
inline constexpr double kLatticeMm = 1e-4;

// The area that the rings go round more often counter-clockwise than clockwise. They may cross.
std::vector<Piece> Fill(const Rings& rings, Budget& budget);

// The part of `area` outside `taken`.
std::vector<Piece> Subtract(const Rings& area, const Rings& taken, Budget& budget);

}  // namespace glidepath::pocket
