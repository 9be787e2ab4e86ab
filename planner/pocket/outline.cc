#include "planner/pocket/outline.h"

#include <fmt/core.h>

#include <array>
#include <utility>

#include "planner/pocket/clipping.h"
#include "planner/pocket/offset.h"
#include "planner/pocket/overlaps.h"

namespace glidepath::pocket {
namespace {

constexpr double kWorkPerStep = 2e5;
constexpr double kSimplifyMm = 0.0005;
// Flattening can make contours that touch overlap by this much.
constexpr double kTouchMm = 0.003;

Polyline ClosedFrom(const Ring& ring, Vec2 near) {
  std::size_t edge = 0;
  const auto next = [&](std::size_t i) { return ring[(i + 1) % ring.size()]; };
  for (std::size_t i = 1; i < ring.size(); ++i) {
    if (DistanceToSegment(near, ring[i], next(i)) < DistanceToSegment(near, ring[edge], next(edge)))
      edge = i;
  }
  Polyline points = {ClosestOnSegment(near, ring[edge], next(edge))};
  for (std::size_t i = 0; i < ring.size(); ++i) points.push_back(next(edge + i));
  points.push_back(points.front());
  return points;
}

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

Outline::Outline(std::vector<Curve> curves, const PocketOptions& options, Budget& budget,
                 Diagnostics& diagnostics)
    : curves_(std::move(curves)),
      options_(options),
      budget_(budget),
      diagnostics_(diagnostics),
      joiner_(std::make_unique<Joiner>(options.gap_mm, budget)) {}

bool Outline::Step() {
  switch (stage_) {
    case Stage::kJoin:
      JoinSome();
      break;
    case Stage::kClose:
      Close();
      break;
    case Stage::kNest:
      NestSome();
      break;
    case Stage::kCheck:
      CheckCrossings();
      break;
    case Stage::kFill:
      FillPockets();
      break;
    case Stage::kDone:
      break;
  }
  return stage_ != Stage::kDone;
}

Source Outline::SourceNear(Vec2 point, double reach) {
  const std::optional<EdgeGrid::Hit> hit = grid_->Nearest(point, reach);
  return sources_[hit ? hit->edge->ring : 0];
}

void Outline::JoinSome() {
  while (next_ < curves_.size() && budget_.spent_in_step() < kWorkPerStep && !budget_.exhausted())
    joiner_->Add(curves_[next_++]);
  if (next_ == curves_.size()) stage_ = Stage::kClose;
}

// Loose ends and forks may come from curves that overlap, so those are split for a second try.
void Outline::Close() {
  Joined joined = std::exchange(joiner_, nullptr)->Finish();
  if (!first_try_ && !(joined.open.empty() && joined.forks.empty())) {
    first_try_ = std::move(joined);
    curves_ = SplitAtEnds(curves_, options_.gap_mm, budget_);
    joiner_ = std::make_unique<Joiner>(options_.gap_mm, budget_);
    next_ = 0;
    stage_ = Stage::kJoin;
    return;
  }
  curves_ = {};
  Accept(first_try_ && !joined.forks.empty() ? *first_try_ : joined);
}

void Outline::Accept(Joined& joined) {
  for (const Joined::Fork& fork : joined.forks) {
    diagnostics_.Error(code::kBadContour, fork.source,
                       fmt::format("contours branch at {}, so it is not clear which side to cut; "
                                   "remove the extra curve, or choose layers",
                                   Coordinates(fork.point)));
  }
  if (joined.contours.size() > kMaxContours) {
    diagnostics_.Error(code::kTooLarge, 1,
                       fmt::format("the drawing has {} contours, and the most is {}; split it",
                                   joined.contours.size(), kMaxContours));
  }
  if (diagnostics_.has_errors()) return;
  std::ranges::stable_sort(joined.contours, {}, &Contour::source);
  for (const Contour& contour : joined.contours) {
    Polyline points = contour.ring;
    points.push_back(points.front());
    const bool is_flat = Simplified(points, options_.gap_mm / 2).size() < 4;
    if (is_flat) {
      diagnostics_.Warn(code::kIgnored, contour.source,
                        fmt::format("the contour at {} encloses nothing, and is left out",
                                    Coordinates(points.front())));
    } else {
      AddContour(contour);
    }
  }
  grid_ = std::make_unique<EdgeGrid>(rings_, 0, budget_);
  ReportOpen(joined.open);
  next_ = 0;
  stage_ = Stage::kNest;
}

// The same contour may be drawn twice, from different pieces.
void Outline::AddContour(const Contour& contour) {
  Ring ring = contour.ring;
  ring.push_back(ring.front());
  ring = Simplified(ring, kSimplifyMm);
  ring.pop_back();
  if (Area(ring) < 0) std::ranges::reverse(ring);
  const double slack = std::max(options_.gap_mm, kTouchMm);
  const Box box = BoxOf(ring);
  const double key = box.min.x + 0.618 * box.max.y;  // Rows and columns do not share it.
  const auto end = rings_by_corner_.upper_bound(key + 2 * slack);
  for (auto at = rings_by_corner_.lower_bound(key - 2 * slack); at != end; ++at) {
    const Ring& other = rings_[at->second];
    if (!budget_.Spend(8 * static_cast<double>(ring.size() + other.size()))) return;
    if (Coincide(ClosedFrom(ring, ring[0]), ClosedFrom(other, ring[0]), slack)) return;
  }
  rings_by_corner_.emplace(key, rings_.size());
  rings_.push_back(std::move(ring));
  sources_.push_back(contour.source);
}

void Outline::ReportOpen(const std::vector<Curve>& chains) {
  const double slack = std::max(options_.gap_mm, kTouchMm);
  for (const Curve& chain : chains) {
    // One that is drawn over a contour only repeats it.
    const Polyline& points = chain.points;
    bool repeats = true;
    for (std::size_t i = 1; i < points.size() && repeats; ++i) {
      repeats = std::ranges::all_of(std::array{0.0, 0.3, 0.5, 0.7, 1.0}, [&](double fraction) {
        return grid_->Nearest(Between(points[i - 1], points[i], fraction), slack).has_value();
      });
    }
    if (repeats || budget_.exhausted()) continue;
    const std::string what =
        fmt::format("the contour from {} to {} is open by {:.4g} mm", Coordinates(points.front()),
                    Coordinates(points.back()), Distance(points.front(), points.back()));
    if (options_.skips_open) {
      diagnostics_.Warn(code::kIgnored, chain.source, what + ", and is left out");
    } else {
      diagnostics_.Error(code::kBadContour, chain.source,
                         what + "; close it, raise the gap, choose layers, or skip open contours");
    }
  }
}

// Contours that only touch meet a few times for each edge. Many more meetings are crossings, and
// would take long to sort out.
bool Outline::IsTangled(const Ring& ring, Source source) {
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

void Outline::ReportCrossing(Vec2 point, Source source) {
  diagnostics_.Error(code::kBadContour, source,
                     fmt::format("contours cross at {}; trim or unite them, or choose layers",
                                 Coordinates(point)));
}

void Outline::NestSome() {
  for (; next_ < rings_.size() && budget_.spent_in_step() < kWorkPerStep; ++next_) {
    if (IsTangled(rings_[next_], sources_[next_])) return;
    const int depth = DepthOf(rings_[next_], next_, *grid_) - (options_.skips_outline ? 1 : 0);
    if (depth == -1 && options_.skips_outline) continue;
    Ring& ring = oriented_.emplace_back(rings_[next_]);
    if (depth % 2 != 0) std::ranges::reverse(ring);
    ++(depth % 2 == 0 ? pocket_count_ : island_count_);
  }
  if (next_ == rings_.size()) stage_ = Stage::kCheck;
}

// Contours that do not cross go round every point once or not at all.
void Outline::CheckCrossings() {
  stage_ = Stage::kFill;
  if (oriented_.empty()) return;
  const Box box = BoxOf(oriented_);
  const Vec2 low = box.min - Vec2{1, 1};
  const Vec2 high = box.max + Vec2{1, 1};
  Rings less_one = oriented_;
  less_one.push_back({low, {low.x, high.y}, high, {high.x, low.y}});
  Rings negated = oriented_;
  for (Ring& ring : negated) std::ranges::reverse(ring);
  for (const Rings* rings : {&less_one, &negated}) {
    for (const Piece& fault : Fill(*rings, budget_)) {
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

void Outline::FillPockets() {
  stage_ = Stage::kDone;
  std::vector<Piece> pieces = Fill(oriented_, budget_);
  if (pieces.empty() && !budget_.exhausted()) {
    diagnostics_.Error(code::kBadContour, 1,
                       options_.skips_outline && !rings_.empty()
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

}  // namespace glidepath::pocket
