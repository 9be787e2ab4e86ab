#include "planner/cam/wall.h"

#include "planner/cam/arc_fit.h"
#include "planner/cam/offset.h"

namespace glidepath::pocket {
namespace {

constexpr double kWallChordMm = 0.001;
constexpr double kWallArcFitMm = 0.003;
constexpr double kGougeMm = 0.01;

// A place that the tool gets to only when it is given the benefit of the doubt. The tip of a
// corner is such a place too, but is near to one that is not.
std::optional<Vec2> FindTightFit(const Piece& loose, Budget& budget) {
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

Loops FitLoops(const Piece& piece, double tolerance, Budget& budget) {
  constexpr double kWorkPerPoint = 30;
  Loops loops;
  for (const Ring& ring : piece) {
    budget.Spend(kWorkPerPoint * static_cast<double>(ring.size()));
    loops.push_back(FitLoop(ring, tolerance));
  }
  return loops;
}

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
  for (const Piece& piece : pieces_) {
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

}  // namespace glidepath::pocket
