// Pockets a drawing in one go and checks the result, for tests. The checks use Clipper's own
// offsetter, which the planner does not.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "planner/model/options.h"
#include "tests/support/drawings.h"
#include "tests/support/planning.h"

namespace glidepath::testing {

// Of Planned, it has `valid` and the diagnostics.
struct Pocketed : Planned {
  PocketTotals totals;
  Operations operations;
  std::vector<Move> moves;

  // Of the first diagnostic.
  [[nodiscard]] std::string Message() const;
  // The level cuts at the height `z`.
  [[nodiscard]] std::vector<Move> CutsAt(double z) const;
  // The times that the tool goes below Z0.
  [[nodiscard]] int Entries() const;
};

// These throw if the options are refused.
Pocketed PocketDrawing(std::string_view text, const PocketOptions& options);
Pocketed PocketPolygons(const std::vector<Polygon>& polygons, PocketOptions options);

// Each returns the first fault that it finds, or nothing.

// The moves join up, no rapid touches the stock, and no cut is too deep or comes more than
// 0.012 mm too near to a wall.
std::string CheckNoGouge(const Pocketed& result, const std::vector<Polygon>& polygons,
                         const PocketOptions& options);

// At the height `z`, the tool sweeps all that it can reach.
std::string CheckCleared(const Pocketed& result, const std::vector<Polygon>& polygons,
                         const PocketOptions& options, double z);

// The least distance from a point of the moves to this one, in XY.
double DistanceFrom(const std::vector<Move>& moves, PlanePoint point);

}  // namespace glidepath::testing
