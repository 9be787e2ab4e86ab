#include "planner/cam/contours/joiner.h"

#include <limits>
#include <optional>

#include "planner/cam/geometry/edge_grid.h"

namespace glidepath::cam {
namespace {

constexpr std::size_t kUnseen = std::numeric_limits<std::size_t>::max();
constexpr double kClosedMm = 1e-6;
constexpr double kSpeckMm = 0.002;

// Whether the points come, in order, near to the line.
bool RunsAlong(const Polyline& points, const Polyline& line, double tolerance) {
  std::size_t edge = 1;
  for (const Vec2 point : points) {
    while (DistanceToSegment(point, line[edge - 1], line[edge]) > tolerance) {
      if (++edge == line.size()) return false;
    }
  }
  return true;
}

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

bool Coincide(const Polyline& a, const Polyline& b, double tolerance) {
  if (RunsAlong(a, b, tolerance) && RunsAlong(b, a, tolerance)) return true;
  const Polyline back(b.rbegin(), b.rend());
  return RunsAlong(a, back, tolerance) && RunsAlong(back, a, tolerance);
}

std::size_t Joiner::NodeAt(Vec2 point) {
  const auto column = static_cast<std::int64_t>(std::floor(point.x / (2 * gap_) - 0.5));
  const auto row = static_cast<std::int64_t>(std::floor(point.y / (2 * gap_) - 0.5));
  std::optional<std::size_t> nearest;
  double least = gap_;
  for (int corner = 0; corner < 4; ++corner) {
    const auto cell = nodes_by_cell_.find({column + corner / 2, row + corner % 2});
    if (cell == nodes_by_cell_.end()) continue;
    for (const std::size_t node : cell->second) {
      if (Distance(point, nodes_[node].point) > least) continue;
      least = Distance(point, nodes_[node].point);
      nearest = node;
    }
  }
  if (nearest) return *nearest;
  nodes_by_cell_[{static_cast<std::int64_t>(std::floor(point.x / (2 * gap_))),
                  static_cast<std::int64_t>(std::floor(point.y / (2 * gap_)))}]
      .push_back(nodes_.size());
  nodes_.push_back({point});
  return nodes_.size() - 1;
}

void Joiner::Add(Curve curve) {
  constexpr double kWorkPerCurve = 200;
  Polyline& points = curve.points;
  if (points.size() < 2 || !budget_.Spend(kWorkPerCurve)) return;
  const Box box = BoxOf(points);
  const double size = Distance(box.min, box.max);
  // However wide the gap, a curve that is closed already is neither moved nor taken for a speck.
  if (Distance(points.front(), points.back()) <= kClosedMm) {
    points.pop_back();
    if (size > kSpeckMm) closed_.push_back({std::move(points), curve.source});
    return;
  }
  const std::size_t first = NodeAt(points.front());
  const std::size_t last = NodeAt(points.back());
  if (first == last && size <= 2 * gap_) return;
  points.front() = nodes_[first].point;
  points.back() = nodes_[last].point;
  const std::pair<std::size_t, std::size_t> ends = std::minmax(first, last);
  for (auto [at, end] = edges_by_ends_.equal_range(ends); at != end; ++at) {
    const Polyline& other = edges_[at->second].curve.points;
    if (!budget_.Spend(4 * static_cast<double>(points.size() + other.size()))) return;
    if (Coincide(points, other, gap_ / 2)) return;
  }
  edges_by_ends_.emplace(ends, edges_.size());
  for (const std::size_t node : {first, last}) {
    nodes_[node].edges.push_back(edges_.size());
    ++nodes_[node].degree;
  }
  edges_.push_back({std::move(curve), first, last});
}

Joiner::Edge& Joiner::UnusedEdgeAt(std::size_t node) {
  std::vector<std::size_t>& edges = nodes_[node].edges;
  while (edges_[edges.back()].used) edges.pop_back();
  return edges_[edges.back()];
}

std::size_t Joiner::Follow(std::size_t node, Curve& chain) {
  Edge& edge = UnusedEdgeAt(node);
  edge.used = true;
  --nodes_[edge.first].degree;
  --nodes_[edge.last].degree;
  Polyline& points = edge.curve.points;
  if (edge.first != node) std::ranges::reverse(points);
  chain.points.insert(chain.points.end(), points.begin() + 1, points.end());
  if (chain.source == 0) chain.source = edge.curve.source;
  return edge.first == node ? edge.last : edge.first;
}

// Walks on from `start`, and cuts off a contour whenever it comes to a node for the second time.
void Joiner::TakeCycles(std::size_t start, std::vector<std::size_t>& seen_at, Joined& joined) {
  struct Stop {
    std::size_t node;
    std::size_t points;  // In the chain, up to this node.
    Source source;       // Of the edge that led here.
  };
  Curve chain = {{nodes_[start].point}};
  std::vector<Stop> stops = {{start, 1, 0}};
  seen_at[start] = 0;
  while (nodes_[stops.back().node].degree > 0) {
    Source source = UnusedEdgeAt(stops.back().node).curve.source;
    const std::size_t node = Follow(stops.back().node, chain);
    if (seen_at[node] == kUnseen) {
      seen_at[node] = stops.size();
      stops.push_back({node, chain.points.size(), source});
      continue;
    }
    for (; stops.back().node != node; stops.pop_back()) {
      source = std::min(source, stops.back().source);
      seen_at[stops.back().node] = kUnseen;
    }
    const auto first = chain.points.begin() + static_cast<std::ptrdiff_t>(stops.back().points);
    joined.contours.push_back({Ring(first - 1, chain.points.end() - 1), source});
    chain.points.erase(first, chain.points.end());
  }
  seen_at[start] = kUnseen;
}

Joined Joiner::Finish() {
  Joined joined;
  joined.contours = std::move(closed_);
  for (std::size_t start = 0; start < nodes_.size(); ++start) {
    if (nodes_[start].degree != 1) continue;
    Curve& chain = joined.open.emplace_back(Curve{{nodes_[start].point}});
    for (std::size_t node = start; nodes_[node].degree == 1;) node = Follow(node, chain);
  }
  for (std::size_t node = 0; node < nodes_.size(); ++node) {
    if (nodes_[node].degree % 2 == 1)
      joined.forks.push_back({nodes_[node].point, UnusedEdgeAt(node).curve.source});
  }
  if (!joined.forks.empty()) return joined;
  std::vector<std::size_t> seen_at(nodes_.size(), kUnseen);
  for (std::size_t node = 0; node < nodes_.size(); ++node) TakeCycles(node, seen_at, joined);
  return joined;
}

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

}  // namespace glidepath::cam
