// What a cut strategy is given of a drawing: each curve flattened, in mm, with its line in the
// file.
#pragma once

#include "planner/cam/geometry/polygon.h"
#include "planner/model/operation.h"

namespace glidepath::cam {

// A closed curve ends where it starts.
struct Curve {
  Polyline points;
  Source source = 0;
};

}  // namespace glidepath::cam
