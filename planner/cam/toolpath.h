// A finished pocketing toolpath in the plane. It is cut once for each layer of the depth.
#pragma once

#include <optional>
#include <vector>

#include "planner/cam/path.h"
#include "planner/model/operation.h"
#include "planner/model/pocket.h"

namespace glidepath::pocket {

// A loop, or a link.
struct Cut {
  Path path;
  Source source = 0;
  bool finishes = false;
};

// What the tool cuts without rising. There is at least one cut, and none is empty.
struct Stroke {
  std::vector<Cut> cuts;
  double helix_radius = 0;  // Of a helix round the start; 0 if there is no room for one.

  [[nodiscard]] Vec2 start() const { return cuts.front().path.front().from; }
  [[nodiscard]] Vec2 end() const { return cuts.back().path.back().to; }
};

// It is cut to its floor before the next is begun.
struct RegionPath {
  std::vector<Stroke> strokes;
  std::optional<Path> way_back;  // From the end to the start with the tool down, between layers.
};

struct Toolpath {
  std::vector<RegionPath> regions;
  PocketTotals totals;
  std::vector<std::vector<PlanePoint>> contours;  // Of the drawing.
};

}  // namespace glidepath::pocket
