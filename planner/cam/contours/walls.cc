#include "planner/cam/contours/walls.h"

#include <fmt/core.h>

#include "planner/cam/geometry/clipping.h"
#include "planner/cam/settings.h"

namespace glidepath::cam {
namespace {

constexpr double kWallChordMm = 0.001;
constexpr double kWallArcFitMm = 0.003;
constexpr double kGougeMm = 0.01;
constexpr double kSourceSlackMm = 0.05;

// A place that the tool gets to only when it is given the benefit of the doubt. The tip of a
// corner is such a place too, but is near to one that is not.
std::optional<Vec2> FindTightFit(const Polygon& loose, Budget& budget) {
  constexpr double kLeastSlotMm = 0.5;
  const Rings sure = AllRings(Shrink(loose, 2 * kFitMm, kWallChordMm, budget));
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

bool WallBuilder::Step() {
  switch (stage_) {
    case Stage::kOffset:
      pieces_ = Shrink(pocket_, distance_ - kFitMm, kWallChordMm, budget_);
      stage_ = Stage::kFindTight;
      return !pieces_.empty();
    case Stage::kFindTight:
      wall_.tight_fit = FindTightFit(pieces_[next_++], budget_);
      if (wall_.tight_fit || next_ == pieces_.size()) stage_ = Stage::kFit;
      return true;
    case Stage::kFit:
      Fit();
      stage_ = Stage::kMeasure;
      return true;
    case Stage::kMeasure: {
      const double reach = wall_.tight_fit ? distance_ - kFitMm : distance_;
      wall_.reached_area = Area(AllRings(Grow(AllRings(pieces_), reach, kWallChordMm, budget_)));
      grid_.emplace(pocket_, distance_, budget_);
      next_ = 0;
      stage_ = Stage::kCheck;
      return true;
    }
    case Stage::kCheck:
      break;
  }
  return CheckNextEdge();
}

void WallBuilder::Fit() {
  if (!wall_.tight_fit) pieces_ = Shrink(AllRings(pieces_), kFitMm, kWallChordMm, budget_);
  for (const Polygon& piece : pieces_) {
    for (const Path& loop : wall_.regions.emplace_back(FitLoops(piece, kWallArcFitMm, budget_)))
      unchecked_.push_back(Flattened(loop, kWallChordMm));
  }
}

bool WallBuilder::CheckNextEdge() {
  if (unchecked_.empty()) return false;
  const Ring& ring = unchecked_.back();
  const Vec2 from = ring[next_];
  const Vec2 to = ring[++next_ % ring.size()];
  if (next_ == ring.size()) {
    unchecked_.pop_back();
    next_ = 0;
  }
  const double least = distance_ - kGougeMm;
  const auto is_near = [&](Vec2 point, Vec2 a, Vec2 b) {
    const Vec2 away = ClosestOnSegment(point, a, b) - point;
    return Dot(away, away) < least * least;
  };
  for (const EdgeGrid::Edge* edge : grid_->Near(from, to, least)) {
    if (is_near(edge->from, from, to) || is_near(from, edge->from, edge->to))
      wall_.gouge = edge->from;
  }
  if (!grid_->Crossings(from, to).empty()) wall_.gouge = from;
  return !wall_.gouge;
}

bool WallFinder::Step() {
  if (next_ == pockets_.pockets().size()) {
    ReportUncut();
    return false;
  }
  OffsetNextWall();
  return true;
}

Source WallFinder::SourceOf(const Path& loop) {
  return pockets_.SourceNear(loop[0].from, FirstOffset(options_) + kSourceSlackMm);
}

void WallFinder::OffsetNextWall() {
  const Polygon& pocket = pockets_.pockets()[next_];
  const double distance = FirstOffset(options_);
  if (!builder_) builder_.emplace(pocket, distance, budget_);
  if (builder_->Step() || budget_.exhausted()) return;
  Wall wall = builder_->Take();
  builder_.reset();
  ++next_;
  if (wall.gouge) {
    diagnostics_.Error(code::kGouge, pockets_.SourceNear(*wall.gouge, distance),
                       fmt::format("no path could be found that spares the wall near {}; simplify "
                                   "the contour there",
                                   Coordinates(*wall.gouge)));
  }
  if (wall.tight_fit) {
    diagnostics_.Warn(code::kTightFit, pockets_.SourceNear(*wall.tight_fit, 2 * distance),
                      fmt::format("the tool only just fits at {}, and this pocket may come out {} "
                                  "mm over on each side; a smaller tool is safer",
                                  Coordinates(*wall.tight_fit), kFitMm));
  }
  if (wall.regions.empty()) uncut_.push_back(pocket[0][0]);
  unreachable_area_mm2_ += std::max(0.0, Area(pocket) - wall.reached_area);
  for (Loops& region : wall.regions) regions_.push_back(std::move(region));
}

void WallFinder::ReportUncut() {
  const std::string tool =
      fmt::format("a tool of {} mm{}", *options_.tool_diameter_mm,
                  options_.stock_to_leave_mm > 0 ? " with the stock to leave" : "");
  if (regions_.empty()) {
    const Box box = BoxOf(AllRings(pockets_.pockets()));
    return diagnostics_.Error(
        code::kToolTooWide, pockets_.SourceNear(uncut_[0], kSourceSlackMm),
        fmt::format("{} fits nowhere in the drawing, which is {:.4g} by {:.4g} mm; use a smaller "
                    "one, or check the units",
                    tool, box.max.x - box.min.x, box.max.y - box.min.y));
  }
  for (const Vec2 point : uncut_) {
    diagnostics_.Warn(code::kToolTooWide, pockets_.SourceNear(point, kSourceSlackMm),
                      fmt::format("{} does not fit the pocket at {}, which is left uncut", tool,
                                  Coordinates(point)));
  }
}

}  // namespace glidepath::cam
