#include "planner/cam/contours/pockets.h"

#include <fmt/core.h>

#include <array>
#include <utility>

#include "planner/cam/geometry/clipping.h"

namespace glidepath::cam {
namespace {

// The count of other rings round this one. They may touch it, so several points just inside vote.
int DepthOf(const Ring& ring, std::size_t index, EdgeGrid& grid) {
  std::array<int, 7> votes{};
  const double stride = Perimeter(ring) / votes.size();
  double ahead = 0.37 * stride;
  std::size_t count = 0;
  for (std::size_t i = 0; i < ring.size(); ++i) {
    const Vec2 edge = ring[(i + 1) % ring.size()] - ring[i];
    const double length = Norm(edge);
    for (; ahead < length && count < votes.size(); ahead += stride) {
      const Vec2 inside = ring[i] + (edge * ahead + Left(edge) * kTouchMm) * (1 / length);
      votes[count++] = grid.Winding(inside, index);
    }
    ahead -= length;
  }
  std::ranges::sort(votes);
  return votes[votes.size() / 2];
}

}  // namespace

PocketFinder::PocketFinder(std::vector<Curve> curves, const CutContext& context)
    : options_(context.options),
      budget_(context.budget),
      diagnostics_(context.diagnostics),
      contours_(std::move(curves), options_, budget_, diagnostics_) {}

bool PocketFinder::Step() {
  switch (stage_) {
    case Stage::kFind:
      if (contours_.Step()) break;
      grid_.emplace(contours_.rings(), 0, budget_);
      stage_ = contours_.rings().empty() ? Stage::kFill : Stage::kNest;
      break;
    case Stage::kNest:
      NestNext();
      break;
    case Stage::kCheck:
      CheckCrossings();
      break;
    case Stage::kFill:
      FillPockets();
      return false;
  }
  return true;
}

void PocketFinder::Describe(Toolpath& toolpath) const {
  toolpath.totals.pockets = pocket_count_;
  toolpath.totals.islands = island_count_;
  for (const Polygon& pocket : pockets_) {
    toolpath.totals.area_mm2 += Area(pocket);
    for (const Ring& ring : pocket) {
      std::vector<PlanePoint>& contour = toolpath.contours.emplace_back();
      for (const Vec2 point : ring) contour.push_back({point.x, point.y});
    }
  }
}

Source PocketFinder::SourceNear(Vec2 point, double reach) {
  const std::optional<EdgeGrid::Hit> hit = grid_->Nearest(point, reach);
  return contours_.SourceOf(hit ? hit->edge->ring : 0);
}

// Contours that only touch meet a few times for each edge. Many more meetings are crossings, and
// would take long to sort out.
bool PocketFinder::IsTangled(const Ring& ring, Source source) {
  constexpr std::ptrdiff_t kMeetingsPerEdge = 8;
  for (std::size_t i = 0; i < ring.size(); ++i) {
    const std::vector<EdgeGrid::Hit> hits = grid_->Crossings(ring[i], ring[(i + 1) % ring.size()]);
    spare_meetings_ += kMeetingsPerEdge - std::ssize(hits);
    if (spare_meetings_ >= 0) continue;
    ReportCrossing(hits[hits.size() / 2].point, source);
    return true;
  }
  return false;
}

void PocketFinder::ReportCrossing(Vec2 point, Source source) {
  diagnostics_.Error(code::kBadContour, source,
                     fmt::format("contours cross at {}; trim or unite them, or choose layers",
                                 Coordinates(point)));
}

void PocketFinder::NestNext() {
  const std::size_t index = oriented_.size();
  Ring& ring = oriented_.emplace_back(contours_.rings()[index]);
  if (IsTangled(ring, contours_.SourceOf(index))) return;
  depths_.push_back(DepthOf(ring, index, *grid_));
  if (depths_.back() % 2 != 0) std::ranges::reverse(ring);
  if (oriented_.size() == contours_.rings().size()) stage_ = Stage::kCheck;
}

// Contours that do not cross go round every point once or not at all.
void PocketFinder::CheckCrossings() {
  stage_ = Stage::kFill;
  const Box box = BoxOf(oriented_);
  const Vec2 low = box.min - Vec2{1, 1};
  const Vec2 high = box.max + Vec2{1, 1};
  Rings less_one = oriented_;
  less_one.push_back({low, {low.x, high.y}, high, {high.x, low.y}});
  Rings negated = oriented_;
  for (Ring& ring : negated) std::ranges::reverse(ring);
  for (const Rings* rings : {&less_one, &negated}) {
    for (const Polygon& fault : Fill(*rings, budget_)) {
      const double depth = std::clamp(options_.gap_mm / 2, kTouchMm, 0.02);
      if (diagnostics_.full() || Shrink(fault, depth, kTouchMm, budget_).empty()) continue;
      // A corner of the overlap that is no vertex of the drawing is a crossing.
      const auto crossing = std::ranges::find_if(fault[0], [&](Vec2 point) {
        return std::ranges::none_of(grid_->Near(point, point, kTouchMm), [&](const auto* edge) {
          return Distance(edge->from, point) < 2 * kLatticeMm;
        });
      });
      const Vec2 point = crossing == fault[0].end() ? fault[0][0] : *crossing;
      ReportCrossing(point, SourceNear(point, kTouchMm));
    }
  }
}

void PocketFinder::FillPockets() {
  Rings kept;
  for (std::size_t i = 0; i < oriented_.size(); ++i) {
    if (options_.skips_outline && depths_[i] == 0) continue;
    Ring& ring = kept.emplace_back(std::move(oriented_[i]));
    if (options_.skips_outline) std::ranges::reverse(ring);
    const bool is_pocket = (depths_[i] % 2 == 0) != options_.skips_outline;
    ++(is_pocket ? pocket_count_ : island_count_);
  }
  std::vector<Polygon> pieces = Fill(kept, budget_);
  if (pieces.empty() && !budget_.exhausted()) {
    diagnostics_.Error(code::kBadContour, 1,
                       options_.skips_outline && !oriented_.empty()
                           ? "no contour lies inside the outline; do not skip the outline"
                           : "the drawing has no closed contour to cut; check its layers, and "
                             "turn text and hatches into curves");
  }
  std::vector<std::pair<Source, std::size_t>> order;
  for (std::size_t i = 0; i < pieces.size(); ++i)
    order.emplace_back(SourceNear(pieces[i][0][0], kTouchMm), i);
  std::ranges::sort(order);
  for (const auto& [source, index] : order) pockets_.push_back(std::move(pieces[index]));
}

}  // namespace glidepath::cam
