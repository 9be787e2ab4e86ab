// Finds ways from one loop to another with the tool down.
#pragma once

#include <optional>

#include "planner/cam/edge_grid.h"
#include "planner/cam/wall.h"

namespace glidepath::pocket {

// The tool's centre may go inside `wall` and outside `cores`, and on both. The budget must outlive
// the linker.
class Linker {
 public:
  Linker(const Loops& wall, const Loops& cores, Budget& budget);

  // Straight if it can be, else round what is in the way. Both ends must be allowed.
  std::optional<Path> Link(Vec2 from, Vec2 to);

  // The radius of the largest allowed circle round the point, up to `enough`.
  double Room(Vec2 point, double enough);

 private:
  bool IsClear(Vec2 from, Vec2 to) { return fence_.Crossings(from, to).empty(); }
  std::optional<Polyline> AlongObstacles(Vec2 from, Vec2 to);
  void AppendShorterWay(const EdgeGrid::Hit& on, const EdgeGrid::Hit& off, Polyline& route);
  std::optional<Polyline> Tightened(const Polyline& route);

  Budget& budget_;
  Rings guides_;  // The edge of what is allowed.
  EdgeGrid guide_grid_;
  EdgeGrid fence_;  // Just outside it, so that a way along the edge does not cross.
};

}  // namespace glidepath::pocket
