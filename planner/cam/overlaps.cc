#include "planner/cam/overlaps.h"

#include "planner/cam/edge_grid.h"

namespace glidepath::pocket {
namespace {

// The points of the segment that an end lies on, in order.
Polyline EndsOn(Vec2 from, Vec2 to, double gap, EdgeGrid& ends) {
  Polyline points;
  for (const EdgeGrid::Edge* end : ends.Near(from, to, gap / 2)) {
    const Vec2 point = ClosestOnSegment(end->from, from, to);
    if (Distance(point, end->from) <= gap / 2) points.push_back(point);
  }
  std::ranges::stable_sort(points, {}, [&](Vec2 point) { return Distance(from, point); });
  return points;
}

}  // namespace

std::vector<Curve> SplitAtEnds(const std::vector<Curve>& curves, double gap, Budget& budget) {
  // Enough that the pieces cannot fill the memory before the budget is spent.
  constexpr double kWorkPerPiece = 500;
  Rings ends;
  for (const Curve& curve : curves) {
    if (curve.points.empty()) continue;
    ends.push_back({curve.points.front()});
    ends.push_back({curve.points.back()});
  }
  EdgeGrid grid(ends, gap, budget);
  std::vector<Curve> pieces;
  for (const auto& [points, source] : curves) {
    if (points.empty()) continue;
    pieces.push_back({{points.front()}, source});
    for (std::size_t i = 1; i < points.size(); ++i) {
      for (const Vec2 cut : EndsOn(points[i - 1], points[i], gap, grid)) {
        if (Distance(cut, pieces.back().points.front()) <= gap) continue;
        if (Distance(cut, points.back()) <= gap || !budget.Spend(kWorkPerPiece)) continue;
        pieces.back().points.push_back(cut);
        pieces.push_back({{cut}, source});
      }
      pieces.back().points.push_back(points[i]);
    }
  }
  return pieces;
}

}  // namespace glidepath::pocket
