#include "planner/cam/pocket_planner.h"

#include <fmt/core.h>

#include <utility>

#include "planner/cam/entry.h"
#include "planner/cam/settings.h"

namespace glidepath::pocket {
namespace {

constexpr double kWorkPerStep = 1e5;
constexpr double kLeastWork = 20;
constexpr double kSourceSlackMm = 0.05;

}  // namespace

PocketPlanner::PocketPlanner(std::vector<Curve> curves, const PocketOptions& options, Vec2 start,
                             Diagnostics& diagnostics)
    : options_(options),
      start_(start),
      diagnostics_(diagnostics),
      outline_(std::move(curves), options, budget_, diagnostics) {}

bool PocketPlanner::Step() {
  budget_.StartStep();
  const auto goes_on = [&] { return stage_ != Stage::kDone && !diagnostics_.has_errors(); };
  while (goes_on() && budget_.spent_in_step() < kWorkPerStep && budget_.Spend(kLeastWork))
    Advance();
  if (budget_.failed()) {
    diagnostics_.Error(code::kBadContour, 1,
                       "the contours could not be offset reliably; change the tool's diameter or "
                       "the step-over a little");
  } else if (budget_.exhausted()) {
    diagnostics_.Error(code::kTooLarge, 1,
                       "the drawing takes too much work; raise the step-over, smooth curves that "
                       "are much finer than the tool, or split the drawing");
  }
  return goes_on();
}

void PocketPlanner::Advance() {
  switch (stage_) {
    case Stage::kOutline:
      if (!outline_.Step()) CheckSize();
      return;
    case Stage::kWalls:
      return OffsetNextWall();
    case Stage::kNests:
      return NestSome();
    case Stage::kLoops:
      return OrderLoops();
    case Stage::kRegions:
      return OrderRegions();
    case Stage::kRoutes:
      return RouteSome();
    case Stage::kDone:
      return;
  }
}

void PocketPlanner::Enter(Stage stage) {
  stage_ = stage;
  next_ = 0;
}

// Refuses at once what would only be found too large after long work.
void PocketPlanner::CheckSize() {
  const double step = StepOver(options_);
  const double offsets = options_.offsets > 0 ? options_.offsets : kUnlimited;
  double length = 0;
  double most_levels = 0;
  for (const Piece& pocket : outline_.pockets()) {
    double perimeter = 0;
    for (const Ring& ring : pocket) {
      perimeter += Perimeter(ring);
      std::vector<PlanePoint>& contour = toolpath_.contours.emplace_back();
      for (const Vec2 point : ring) contour.push_back({point.x, point.y});
    }
    const double area = Area(pocket);
    length += std::min(area / step, offsets * perimeter);
    most_levels = std::max(most_levels, std::min(2 * area / perimeter / step, offsets));
    toolpath_.totals.area_mm2 += area;
  }
  if (length > kMaxLayerLengthMm || most_levels > kMaxLevels) {
    diagnostics_.Error(
        code::kTooLarge, 1,
        fmt::format("a step-over of {:g} mm takes about {:.0f} m of loops, {:.0f} inside one "
                    "another, and the most is {:.0f} m and {:.0f}; raise it, or check the units",
                    step, length / 1000, most_levels, kMaxLayerLengthMm / 1000, kMaxLevels));
  }
  toolpath_.totals.pockets = outline_.pocket_count();
  toolpath_.totals.islands = outline_.island_count();
  toolpath_.totals.depth_layers = DepthLayers(options_);
  Enter(Stage::kWalls);
}

void PocketPlanner::OffsetNextWall() {
  if (next_ == outline_.pockets().size()) return ReportUncut();
  const Piece& pocket = outline_.pockets()[next_];
  const double distance = FirstOffset(options_);
  if (!wall_builder_) wall_builder_.emplace(pocket, distance, budget_);
  if (wall_builder_->Step() || budget_.exhausted()) return;
  Wall wall = wall_builder_->Take();
  wall_builder_.reset();
  ++next_;
  if (wall.gouge) {
    diagnostics_.Error(code::kGouge, outline_.SourceNear(*wall.gouge, distance),
                       fmt::format("no path could be found that spares the wall near {}; simplify "
                                   "the contour there",
                                   Coordinates(*wall.gouge)));
  }
  if (wall.tight_fit) {
    diagnostics_.Warn(code::kTightFit, outline_.SourceNear(*wall.tight_fit, 2 * distance),
                      fmt::format("the tool only just fits at {}, and this pocket may come out {} "
                                  "mm over on each side; a smaller tool is safer",
                                  Coordinates(*wall.tight_fit), kFitMm));
  }
  if (wall.regions.empty()) uncut_.push_back(pocket[0][0]);
  toolpath_.totals.unreachable_area_mm2 += std::max(0.0, Area(pocket) - wall.reached_area);
  for (Loops& region : wall.regions) walls_.push_back(std::move(region));
}

void PocketPlanner::ReportUncut() {
  const std::string tool =
      fmt::format("a tool of {} mm{}", *options_.tool_diameter_mm,
                  options_.stock_to_leave_mm > 0 ? " with the stock to leave" : "");
  if (walls_.empty()) {
    const Box box = BoxOf(AllRings(outline_.pockets()));
    return diagnostics_.Error(
        code::kToolTooWide, outline_.SourceNear(uncut_[0], kSourceSlackMm),
        fmt::format("{} fits nowhere in the drawing, which is {:.4g} by {:.4g} mm; use a smaller "
                    "one, or check the units",
                    tool, box.max.x - box.min.x, box.max.y - box.min.y));
  }
  for (const Vec2 point : uncut_) {
    diagnostics_.Warn(code::kToolTooWide, outline_.SourceNear(point, kSourceSlackMm),
                      fmt::format("{} does not fit the pocket at {}, which is left uncut", tool,
                                  Coordinates(point)));
  }
  Enter(Stage::kNests);
}

void PocketPlanner::NestSome() {
  if (!nest_builder_) {
    std::vector<Source> sources;
    for (const Path& loop : walls_[next_])
      sources.push_back(outline_.SourceNear(loop[0].from, FirstOffset(options_) + kSourceSlackMm));
    const LoopSpacing spacing = {*options_.tool_diameter_mm / 2, StepOver(options_),
                                 options_.finish_mm, options_.offsets};
    nest_builder_.emplace(std::move(walls_[next_]), sources, spacing, budget_);
  }
  const bool more = nest_builder_->Step();
  if (static_cast<double>(spans_ + nest_builder_->spans()) > kMaxLayerMoves) {
    diagnostics_.Error(code::kTooLarge, 1,
                       fmt::format("a layer would take more than {:.0f} moves; raise the step-over",
                                   kMaxLayerMoves));
  }
  if (more) return;
  spans_ += nest_builder_->spans();
  Nest& nest = nests_.emplace_back(nest_builder_->Take());
  nest_builder_.reset();
  toolpath_.totals.loops += static_cast<std::uint32_t>(nest.loops.size());
  if (options_.direction == CutDirection::kConventional) {
    for (Loop& loop : nest.loops) loop.path = Reversed(loop.path);
  }
  if (++next_ == walls_.size()) Enter(Stage::kLoops);
}

// Each region's roughing is ordered, then its finishing pass.
void PocketPlanner::OrderLoops() {
  if (!ordering_) {
    if (!orders_finish_) regions_.emplace_back();
    std::vector<Run> runs = RunsOf(nests_[next_], next_, orders_finish_);
    if (!runs.empty()) {
      // The deepest loop has the most room for an entry.
      const auto level = [](const Run& run) { return run.visits[0].loop->level; };
      const Vec2 start = regions_.back().visits.empty()
                             ? std::ranges::max_element(runs, {}, level)->entry()
                             : regions_.back().exit();
      ordering_.emplace(std::move(runs), start, Ordering::Travel::kLinks, budget_);
    }
  }
  if (ordering_) {
    if (ordering_->Step()) return;
    for (const Visit& visit : ordering_->Visits()) regions_.back().visits.push_back(visit);
    ordering_.reset();
  }
  orders_finish_ = !orders_finish_;
  if (!orders_finish_ && ++next_ == nests_.size()) Enter(Stage::kRegions);
}

void PocketPlanner::OrderRegions() {
  if (!ordering_) {
    ordering_.emplace(std::move(regions_), start_, Ordering::Travel::kRapids, budget_);
    toolpath_.totals.rapid_before_ordering_mm = ordering_->length();
  }
  if (ordering_->Step()) return;
  toolpath_.totals.rapid_after_ordering_mm = ordering_->length();
  visits_ = ordering_->Visits();
  ordering_.reset();
  Enter(Stage::kRoutes);
}

void PocketPlanner::RouteSome() {
  const Visit& visit = visits_[next_++];
  if (!router_) router_.emplace(nests_[visit.region], options_, budget_);
  router_->Add(visit);
  if (next_ < visits_.size() && visits_[next_].region == visit.region) return;
  Count(toolpath_.regions.emplace_back(router_->Finish(toolpath_.totals.depth_layers > 1)));
  router_.reset();
  nests_[visit.region] = {};
  if (next_ == visits_.size()) Enter(Stage::kDone);
}

void PocketPlanner::Count(const RegionPath& region) {
  PocketTotals& totals = toolpath_.totals;
  const std::uint32_t layers = totals.depth_layers;
  const std::uint32_t returns = region.way_back ? 0 : layers - 1;
  double rapids = returns * Distance(region.strokes.back().end(), region.strokes[0].start());
  for (std::size_t i = 0; i < region.strokes.size(); ++i) {
    const Stroke& stroke = region.strokes[i];
    if (i > 0) rapids += layers * Distance(region.strokes[i - 1].end(), stroke.start());
    const Path descent = Descent(stroke, StepDown(options_), options_);
    budget_.Spend(10 * static_cast<double>(descent.size()));
    if (descent.empty() && options_.entry != PocketEntry::kPlunge) {
      diagnostics_.Warn(code::kTightFit, stroke.cuts[0].source,
                        fmt::format("there is no room for a ramp at {}, so the tool plunges; it "
                                    "must be able to cut at its centre",
                                    Coordinates(stroke.start())));
    }
    moves_ += layers * static_cast<double>(descent.size() + 4);
    for (const Cut& cut : stroke.cuts) moves_ += layers * static_cast<double>(cut.path.size());
  }
  totals.entries += 1 + returns + layers * static_cast<std::uint32_t>(region.strokes.size() - 1);
  totals.rapid_before_ordering_mm += rapids;
  totals.rapid_after_ordering_mm += rapids;
  if (moves_ > kMaxMoves) {
    diagnostics_.Error(code::kTooLarge, 1,
                       fmt::format("{} layers would take more than {:.0f} moves; raise the "
                                   "step-down or the step-over",
                                   layers, kMaxMoves));
  }
}

}  // namespace glidepath::pocket
