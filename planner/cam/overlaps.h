// Turns curves that partly lie on each other into curves that repeat each other.
#pragma once

#include <vector>

#include "planner/cam/curve.h"
#include "planner/cam/limits.h"

namespace glidepath::pocket {

// Cuts each curve wherever another ends on it.
std::vector<Curve> SplitAtEnds(const std::vector<Curve>& curves, double gap, Budget& budget);

}  // namespace glidepath::pocket
