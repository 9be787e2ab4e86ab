// What pocketing takes from a drawing.
#pragma once

#include "planner/cam/geometry.h"
#include "planner/model/operation.h"

namespace glidepath::pocket {

// A closed curve ends where it starts.
struct Curve {
  Polyline points;
  Source source = 0;
};

}  // namespace glidepath::pocket
