#include "planner/cam/router.h"

#include <utility>

namespace glidepath::pocket {
namespace {

// A helix that is narrower than the tool leaves no stub; a very narrow one is a plunge.
constexpr double kWidestHelix = 0.4;  // Its radius, in diameters of the tool.
constexpr double kNarrowestHelix = 0.1;
constexpr double kLeastHelixRadiusMm = 0.02;

// A way round that is this much longer than the straight line takes longer than rising and
// entering again.
constexpr double kLongestDetourMm = 50;
constexpr double kLongestDetourDiameters = 20;

}  // namespace

Router::Router(const Nest& nest, const PocketOptions& options, Budget& budget)
    : nest_(nest), diameter_(*options.tool_diameter_mm), budget_(budget) {}

Linker& Router::LinkerFor(bool is_roughing) {
  const bool keeps_off = is_roughing && !nest_.rough_wall.empty();
  std::optional<Linker>& linker = keeps_off ? rough_linker_ : linker_;
  if (!linker) linker.emplace(keeps_off ? nest_.rough_wall : nest_.wall, nest_.cores, budget_);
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

}  // namespace glidepath::pocket
