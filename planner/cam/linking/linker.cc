#include "planner/cam/linking/linker.h"

#include <array>
#include <utility>

#include "planner/cam/geometry/clipping.h"
#include "planner/cam/geometry/path.h"

namespace glidepath::cam {
namespace {

constexpr double kLinkChordMm = 0.0005;
constexpr double kOutsideMm = 0.002;
constexpr double kLinkArcFitMm = 0.001;

Rings Both(Rings first, const Rings& second) {
  first.insert(first.end(), second.begin(), second.end());
  return first;
}

Rings JustOutside(const Loops& wall, const Loops& cores, Budget& budget) {
  return Both(AllRings(Grow(Flattened(wall, kLinkChordMm), kOutsideMm, kLinkChordMm, budget)),
              AllRings(Shrink(Flattened(cores, kLinkChordMm), kOutsideMm, kLinkChordMm, budget)));
}

// A helix that is narrower than the tool leaves no stub; a very narrow one is a plunge.
constexpr double kWidestHelix = 0.4;  // Its radius, in diameters of the tool.
constexpr double kNarrowestHelix = 0.1;
constexpr double kLeastHelixRadiusMm = 0.02;

// A way round that is this much longer than the straight line takes longer than rising and
// entering again.
constexpr double kLongestDetourMm = 50;
constexpr double kLongestDetourDiameters = 20;

}  // namespace

Linker::Linker(const Loops& wall, const Loops& cores, Budget& budget)
    : budget_(budget),
      outer_grid_(JustOutside(wall, cores, budget), 0, budget),
      boundary_(Both(Flattened(wall, kLinkChordMm), Flattened(cores, kLinkChordMm))),
      boundary_grid_(boundary_, 0, budget) {}

std::optional<Path> Linker::Link(Vec2 from, Vec2 to) {
  std::optional<Polyline> route = AlongObstacles(from, to);
  // Pulling it tight from each end in turn takes up nearly all of the slack.
  for (int pull = 0; pull < 2 && route; ++pull) {
    route = Tightened(*route);
    if (route) std::ranges::reverse(*route);
  }
  return route ? std::optional(FitArcs(*route, kLinkArcFitMm)) : std::nullopt;
}

double Linker::Room(Vec2 point, double enough) {
  const std::optional<EdgeGrid::Hit> hit = boundary_grid_.Nearest(point, enough);
  return hit ? hit->distance : enough;
}

// The straight line, but along each ring from where the line first leaves it to where it last
// comes back.
std::optional<Polyline> Linker::AlongObstacles(Vec2 from, Vec2 to) {
  std::vector<EdgeGrid::Hit> hits;
  for (const EdgeGrid::Hit& crossing : outer_grid_.Crossings(from, to)) {
    const std::optional<EdgeGrid::Hit> hit =
        boundary_grid_.Nearest(crossing.point, 10 * kOutsideMm);
    if (!hit) return std::nullopt;
    hits.push_back(*hit);
  }
  Polyline route = {from};
  for (std::size_t on = 0; on < hits.size();) {
    std::size_t off = hits.size() - 1;
    while (hits[off].edge->ring != hits[on].edge->ring) --off;
    if (off == on || !budget_.Spend(static_cast<double>(hits.size()))) return std::nullopt;
    AppendShorterWay(hits[on], hits[off], route);
    on = off + 1;
  }
  route.push_back(to);
  return route;
}

void Linker::AppendShorterWay(const EdgeGrid::Hit& on, const EdgeGrid::Hit& off, Polyline& route) {
  const Ring& ring = boundary_[on.edge->ring];
  const std::size_t size = ring.size();
  budget_.Spend(2 * static_cast<double>(size));
  std::array<Polyline, 2> ways = {Polyline{on.point}, Polyline{on.point}};
  for (std::size_t i = on.edge->index; i != off.edge->index;) {
    i = (i + 1) % size;
    ways[0].push_back(ring[i]);
  }
  for (std::size_t i = on.edge->index; i != off.edge->index; i = (i + size - 1) % size)
    ways[1].push_back(ring[i]);
  for (Polyline& way : ways) way.push_back(off.point);
  const Polyline& shorter = ways[Perimeter(ways[0]) <= Perimeter(ways[1]) ? 0 : 1];
  route.insert(route.end(), shorter.begin(), shorter.end());
}

// Skips the points that need not be passed. Every leg of the result has been checked.
std::optional<Polyline> Linker::Tightened(const Polyline& route) {
  Polyline tight = {route.front()};
  for (std::size_t at = 0; at + 1 < route.size();) {
    std::size_t seen = at;
    for (std::size_t ahead = route.size() - 1 - at; ahead > 0 && seen == at; ahead /= 2) {
      if (IsClear(route[at], route[at + ahead])) seen = at + ahead;
    }
    if (seen == at) return std::nullopt;
    for (std::size_t more = (seen - at + 1) / 2; more > 0; more /= 2) {
      if (seen + more < route.size() && IsClear(route[at], route[seen + more])) seen += more;
    }
    // Along a curve, all points are kept so that they still make an arc.
    const bool hugs = std::all_of(route.data() + at, route.data() + seen, [&](Vec2 point) {
      return DistanceToSegment(point, route[at], route[seen]) < 2 * kOutsideMm;
    });
    if (hugs && IsClear(route[at], route[at + 1])) seen = at + 1;
    tight.push_back(route[seen]);
    at = seen;
  }
  return tight;
}

Router::Router(const LinkBounds& bounds, const PocketOptions& options, Budget& budget)
    : bounds_(bounds), diameter_(*options.tool_diameter_mm), budget_(budget) {}

Linker& Router::LinkerFor(bool is_roughing) {
  const bool keeps_off = is_roughing && !bounds_.rough_wall.empty();
  std::optional<Linker>& linker = keeps_off ? rough_linker_ : linker_;
  if (!linker)
    linker.emplace(keeps_off ? bounds_.rough_wall : bounds_.wall, bounds_.cores, budget_);
  return *linker;
}

std::optional<Path> Router::Link(Vec2 from, Vec2 to, bool is_roughing) {
  std::optional<Path> link = LinkerFor(is_roughing).Link(from, to);
  const double longest =
      Distance(from, to) + kLongestDetourMm + kLongestDetourDiameters * diameter_;
  return link && Length(*link) <= longest ? link : std::nullopt;
}

void Router::Add(const Visit& visit) {
  const Loop& loop = *visit.loop;
  const Vec2 entry = visit.entry.point;
  std::optional<Path> link;
  if (!region_.strokes.empty()) link = Link(region_.strokes.back().end(), entry, !loop.finishes);
  if (!link) {
    const double room = LinkerFor(!loop.finishes).Room(entry, kWidestHelix * diameter_);
    const bool fits = room >= std::max(kNarrowestHelix * diameter_, kLeastHelixRadiusMm);
    region_.strokes.push_back({{}, fits ? room : 0});
  }
  std::vector<Cut>& cuts = region_.strokes.back().cuts;
  if (link && !link->empty()) cuts.push_back({*std::move(link), loop.source, loop.finishes});
  budget_.Spend(static_cast<double>(loop.path.size()));
  cuts.push_back({StartedAt(loop.path, visit.entry), loop.source, loop.finishes});
}

RegionPath Router::Finish(bool has_more_layers) {
  if (has_more_layers)
    region_.way_back = Link(region_.strokes.back().end(), region_.strokes.front().start(), false);
  return std::move(region_);
}

}  // namespace glidepath::cam
