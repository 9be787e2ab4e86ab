// What pocketing takes from a drawing.
#pragma once

#include "planner/model/operation.h"
#include "planner/pocket/geometry.h"

namespace glidepath::pocket {

// A closed curve ends where it starts.
struct Curve {
  Polyline points;
  Source source = 0;
};

}  // namespace glidepath::pocket
