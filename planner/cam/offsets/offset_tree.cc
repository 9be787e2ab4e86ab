#include "planner/cam/offsets/offset_tree.h"

#include <tuple>
#include <utility>

#include "planner/cam/geometry/clipping.h"
#include "planner/cam/geometry/path.h"

namespace glidepath::cam {
namespace {

// Each level is offset from the fitted path of the last, so errors do not add up between two
// neighbours, arcs stay round, and vertices do not multiply.
constexpr double kChordMm = 0.002;
constexpr double kArcFitMm = 0.005;
constexpr double kSlackMm = 0.05;

struct Detour {
  std::size_t loop;
  PathPoint start;
  double along;  // Orders those on one span.
  Path path;
};

// `detours` are in the loop's order.
Path WithDetours(const Path& loop, const Detour* detour, const Detour* end) {
  Path path;
  for (std::size_t i = 0; i < loop.size(); ++i) {
    Vec2 at = loop[i].from;
    for (; detour != end && detour->start.span == i; ++detour) {
      const Vec2 start = detour->start.point;
      if (start != at) path.push_back(Part(loop[i], at, start));
      at = start;
      path.push_back({at, detour->path.front().from});
      path.insert(path.end(), detour->path.begin(), detour->path.end());
      path.push_back({detour->path.back().to, at});
    }
    if (at != loop[i].to) path.push_back(Part(loop[i], at, loop[i].to));
  }
  return path;
}

}  // namespace

OffsetTreeBuilder::OffsetTreeBuilder(Loops wall, const std::vector<Source>& sources,
                                     const LoopSpacing& spacing, Budget& budget)
    : spacing_(spacing), budget_(budget), waiting_{{0, wall.size()}} {
  for (std::size_t i = 0; i < wall.size(); ++i) {
    tree_.loops.push_back({wall[i], sources[i], spacing.finish > 0});
    spans_ += wall[i].size();
  }
  tree_.bounds.wall = std::move(wall);
}

bool OffsetTreeBuilder::Step() {
  const Range piece = waiting_.back();
  waiting_.pop_back();
  const int level = tree_.loops[piece.first].level;
  const bool finishes = tree_.loops[piece.first].finishes;
  Loops own;
  for (std::size_t i = 0; i < piece.count; ++i) own.push_back(tree_.loops[piece.first + i].path);
  if (spacing_.finish > 0 && level == 1)
    tree_.bounds.rough_wall.insert(tree_.bounds.rough_wall.end(), own.begin(), own.end());
  const Rings rings = Flattened(own, kChordMm);
  if (!finishes && level + (spacing_.finish > 0 ? 0 : 1) == spacing_.offsets) {
    if (!Shrink(rings, spacing_.tool_radius, kChordMm, budget_).empty())
      tree_.bounds.cores.insert(tree_.bounds.cores.end(), own.begin(), own.end());
    return !waiting_.empty();
  }

  const double step = finishes ? spacing_.finish : spacing_.step_over;
  const bool leaves_stock = step > spacing_.tool_radius;
  std::optional<EdgeGrid> grid;
  if (piece.count > 1) grid.emplace(rings, step, budget_);
  Rings inside;
  for (const Polygon& child : Shrink(rings, step, kChordMm, budget_)) {
    waiting_.push_back({tree_.loops.size(), child.size()});
    for (Path& path : FitLoops(child, kArcFitMm, budget_)) {
      if (leaves_stock) inside.push_back(Flattened(path, kChordMm));
      Adopt(piece, grid ? &*grid : nullptr, step, std::move(path));
    }
  }
  if (leaves_stock) AddDetours(piece, rings, inside);
  return !waiting_.empty();
}

void OffsetTreeBuilder::Adopt(const Range& parent, EdgeGrid* parent_grid, double step, Path path) {
  const std::size_t child = tree_.loops.size();
  Loop& outer = tree_.loops[parent.first];
  outer.children.push_back(child);
  std::optional<Source> source;
  for (std::size_t i = 0; parent_grid != nullptr && i < path.size(); ++i) {
    const auto hit = parent_grid->Nearest(PointAlong(path[i], 0.5), step + kSlackMm);
    if (!hit) continue;
    Loop& beside = tree_.loops[parent.first + hit->edge->ring];
    if (beside.children.empty() || beside.children.back() != child)
      beside.children.push_back(child);
    source = std::min(source.value_or(beside.source), beside.source);
  }
  spans_ += path.size();
  tree_.loops.push_back({std::move(path), source.value_or(outer.source), false, outer.level + 1});
}

// Stock is left where it is more than a radius from both levels. All of it is within a radius of
// its own edge, so going round that edge clears it. The way there from the nearest point of the
// parent's loops cannot cross them.
void OffsetTreeBuilder::AddDetours(const Range& parent, const Rings& outside, const Rings& inside) {
  const double radius = spacing_.tool_radius;
  const std::vector<Polygon> left =
      Subtract(AllRings(Shrink(outside, radius, kChordMm, budget_)),
               AllRings(Grow(inside, radius, kChordMm, budget_)), budget_);
  if (left.empty()) return;
  EdgeGrid grid(outside, radius, budget_);
  std::vector<Detour> detours;
  for (const Ring& ring : AllRings(left)) {
    const Path around = FitLoop(ring, kArcFitMm);
    const auto hit = grid.Nearest(around.front().from, spacing_.step_over + kSlackMm);
    if (!hit && !budget_.exhausted()) budget_.Fail();
    if (!hit) return;
    const std::size_t loop = parent.first + hit->edge->ring;
    const Path& host = tree_.loops[loop].path;
    budget_.Spend(static_cast<double>(2 * host.size() + 30 * ring.size()));
    const PathPoint start = ClosestPoint(host, around.front().from);
    detours.push_back({loop, start, Distance(host[start.span].from, start.point),
                       StartedAt(around, ClosestPoint(around, start.point))});
    spans_ += around.size() + 3;
  }
  std::ranges::stable_sort(detours, {}, [](const Detour& detour) {
    return std::tuple(detour.loop, detour.start.span, detour.along);
  });
  for (std::size_t first = 0, end = 0; first < detours.size(); first = end) {
    while (end < detours.size() && detours[end].loop == detours[first].loop) ++end;
    Path& host = tree_.loops[detours[first].loop].path;
    host = WithDetours(host, detours.data() + first, detours.data() + end);
  }
}

std::vector<Run> RunsOf(const OffsetTree& tree, std::size_t region, bool finishing) {
  const std::vector<Loop>& loops = tree.loops;
  std::vector<std::size_t> parents(loops.size());
  for (const Loop& loop : loops) {
    for (const std::size_t child : loop.children) ++parents[child];
  }
  std::vector<Run> runs;
  std::vector<std::size_t> run_of(loops.size());
  for (std::size_t i = loops.size(); i-- > 0;) {
    const Loop& loop = loops[i];
    if (loop.finishes != finishing) continue;
    const bool continues =
        !finishing && loop.children.size() == 1 && parents[loop.children[0]] == 1;
    run_of[i] = continues ? run_of[loop.children[0]] : runs.size();
    if (!continues) runs.emplace_back();
    Run& run = runs[run_of[i]];
    run.visits.push_back({&loop, {0, loop.path[0].from}, region, continues});
    if (continues || finishing) continue;
    for (const std::size_t child : loop.children) run.earlier.push_back(run_of[child]);
  }
  return runs;
}

}  // namespace glidepath::cam
