// Finds ways from one loop to another with the tool down, and joins loops into strokes by them.
#pragma once

#include <optional>

#include "planner/cam/geometry/edge_grid.h"
#include "planner/cam/linking/layers.h"
#include "planner/cam/ordering/ordering.h"

namespace glidepath::cam {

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
  bool IsClear(Vec2 from, Vec2 to) { return outer_grid_.Crossings(from, to).empty(); }
  std::optional<Polyline> AlongObstacles(Vec2 from, Vec2 to);
  void AppendShorterWay(const EdgeGrid::Hit& on, const EdgeGrid::Hit& off, Polyline& route);
  std::optional<Polyline> Tightened(const Polyline& route);

  Budget& budget_;
  // Just outside the boundary, so that a way along that does not cross. Making it takes the most
  // memory, so it comes first.
  EdgeGrid outer_grid_;
  Rings boundary_;  // The edge of what is allowed.
  EdgeGrid boundary_grid_;
};

// Where the tool's centre may go within one region.
struct LinkBounds {
  Loops wall;
  Loops rough_wall;  // With a finishing pass, the first loops before it.
  Loops cores;       // With a count of offsets, the last loops, where stock stays inside them.
};

// Joins the loops of one region into strokes, in the order in which they are added. The arguments
// must outlive the router.
class Router {
 public:
  Router(const LinkBounds& bounds, const PocketOptions& options, Budget& budget);

  void Add(const Visit& visit);
  RegionPath Finish(bool has_more_layers);

 private:
  // Roughing keeps off what the finishing pass is to take.
  Linker& LinkerFor(bool is_roughing);
  std::optional<Path> Link(Vec2 from, Vec2 to, bool is_roughing);

  const LinkBounds& bounds_;
  double diameter_;
  Budget& budget_;
  std::optional<Linker> linker_;
  std::optional<Linker> rough_linker_;
  RegionPath region_;
};

}  // namespace glidepath::cam
