#include "planner/pocket/wall.h"

#include "planner/pocket/arc_fit.h"
#include "planner/pocket/edge_grid.h"
#include "planner/pocket/offset.h"

namespace glidepath::pocket {
namespace {

constexpr double kChordMm = 0.001;
constexpr double kArcFitMm = 0.003;
constexpr double kGougeMm = 0.01;

// A place that the tool gets to only when it is given the benefit of the doubt. The tip of a
// corner is such a place too, but is near to one that is not.
std::optional<Vec2> FindTightFit(const Piece& loose, Budget& budget) {
  constexpr double kLeastSlotMm = 0.5;
  const Rings sure = AllRings(Shrink(loose, 2 * kFitMm, kChordMm, budget));
  if (sure.empty()) return loose[0][0];
  EdgeGrid grid(sure, kLeastSlotMm, budget);
  for (const Ring& ring : loose) {
    for (std::size_t i = 0; i < ring.size(); ++i) {
      for (const Vec2 point : {Between(ring[i], ring[(i + 1) % ring.size()], 0.5), ring[i]}) {
        if (!grid.Nearest(point, 4 * kFitMm) && !grid.Nearest(point, kLeastSlotMm)) return point;
      }
    }
  }
  return std::nullopt;
}

}  // namespace

Loops FitLoops(const Piece& piece, double tolerance, Budget& budget) {
  constexpr double kWorkPerPoint = 30;
  Loops loops;
  for (const Ring& ring : piece) {
    budget.Spend(kWorkPerPoint * static_cast<double>(ring.size()));
    loops.push_back(FitLoop(ring, tolerance));
  }
  return loops;
}

Wall OffsetWall(const Piece& pocket, double distance, Budget& budget) {
  Wall wall;
  std::vector<Piece> pieces = Shrink(pocket, distance - kFitMm, kChordMm, budget);
  for (const Piece& piece : pieces) {
    if (!wall.tight_fit) wall.tight_fit = FindTightFit(piece, budget);
  }
  if (!wall.tight_fit) pieces = Shrink(pocket, distance, kChordMm, budget);
  for (const Piece& piece : pieces) wall.regions.push_back(FitLoops(piece, kArcFitMm, budget));
  const double reach = wall.tight_fit ? distance - kFitMm : distance;
  wall.reached_area = Area(AllRings(Grow(AllRings(pieces), reach, kChordMm, budget)));
  return wall;
}

std::optional<Vec2> FindGouge(const Wall& wall, const Piece& pocket, double distance,
                              Budget& budget) {
  const double least = distance - kGougeMm;
  EdgeGrid grid(pocket, distance, budget);
  for (const Loops& region : wall.regions) {
    for (const Ring& ring : Flattened(region, kChordMm)) {
      for (std::size_t i = 0; i < ring.size(); ++i) {
        const Vec2 from = ring[i];
        const Vec2 to = ring[(i + 1) % ring.size()];
        for (const EdgeGrid::Edge* edge : grid.Near(from, to, least)) {
          if (DistanceToSegment(edge->from, from, to) < least) return edge->from;
          if (DistanceToSegment(from, edge->from, edge->to) < least) return from;
        }
        if (!grid.Crossings(from, to).empty()) return from;
      }
    }
  }
  return std::nullopt;
}

}  // namespace glidepath::pocket
