#include "planner/cam/offsets/offsets.h"

#include <fmt/core.h>

#include <deque>
#include <optional>
#include <utility>

#include "planner/cam/contours/walls.h"
#include "planner/cam/offsets/offset_tree.h"
#include "planner/cam/settings.h"

namespace glidepath::cam {
namespace {

constexpr double kMaxLevels = 2000;  // Step-overs from a wall to the middle.

class OffsetStrategy final : public CutStrategy {
 public:
  OffsetStrategy(std::vector<Curve> curves, const CutContext& context)
      : options_(context.options),
        start_(context.start),
        budget_(context.budget),
        diagnostics_(context.diagnostics),
        pocket_finder_(std::move(curves), context),
        wall_finder_(pocket_finder_, context),
        layers_(context, toolpath_) {}

  bool Step() override;
  Toolpath Take() override {
    layers_.Finish();
    return std::move(toolpath_);
  }

 private:
  enum class Stage : std::uint8_t { kPockets, kWalls, kOffsets, kLoops, kRegions, kLinks, kDone };

  void Enter(Stage stage);
  void CheckSize();
  void FindWalls();
  void OffsetSome();
  void OrderLoops();
  void OrderRegions();
  void LinkSome();

  const PocketOptions& options_;
  Vec2 start_;
  Budget& budget_;
  Diagnostics& diagnostics_;
  Stage stage_ = Stage::kPockets;
  std::size_t next_ = 0;  // The region or visit that the stage has come to.
  Toolpath toolpath_;

  PocketFinder pocket_finder_;
  WallFinder wall_finder_;
  std::vector<Loops> walls_;
  std::optional<OffsetTreeBuilder> tree_builder_;
  std::deque<OffsetTree> trees_;
  std::size_t spans_ = 0;
  std::optional<Ordering> ordering_;
  std::vector<Run> regions_;
  bool orders_finish_ = false;
  std::vector<Visit> visits_;
  std::optional<Router> router_;
  LayerBuilder layers_;
};

bool OffsetStrategy::Step() {
  switch (stage_) {
    case Stage::kPockets:
      if (!pocket_finder_.Step()) CheckSize();
      break;
    case Stage::kWalls:
      FindWalls();
      break;
    case Stage::kOffsets:
      OffsetSome();
      break;
    case Stage::kLoops:
      OrderLoops();
      break;
    case Stage::kRegions:
      OrderRegions();
      break;
    case Stage::kLinks:
      LinkSome();
      break;
    case Stage::kDone:
      break;
  }
  return stage_ != Stage::kDone;
}

void OffsetStrategy::Enter(Stage stage) {
  stage_ = stage;
  next_ = 0;
}

// Refuses at once what would only be found too large after long work.
void OffsetStrategy::CheckSize() {
  const double step = StepOver(options_);
  const double offsets = options_.offsets > 0 ? options_.offsets : kUnlimited;
  double length = 0;
  double most_levels = 0;
  for (const Polygon& pocket : pocket_finder_.pockets()) {
    double perimeter = 0;
    for (const Ring& ring : pocket) perimeter += Perimeter(ring);
    const double area = Area(pocket);
    length += std::min(area / step, offsets * perimeter);
    most_levels = std::max(most_levels, std::min(2 * area / perimeter / step, offsets));
  }
  if (length > kMaxLayerLengthMm || most_levels > kMaxLevels) {
    diagnostics_.Error(
        code::kTooLarge, 1,
        fmt::format("a step-over of {:g} mm takes about {:.0f} m of loops, {:.0f} inside one "
                    "another, and the most is {:.0f} m and {:.0f}; raise it, or check the units",
                    step, length / 1000, most_levels, kMaxLayerLengthMm / 1000, kMaxLevels));
  }
  pocket_finder_.Describe(toolpath_);
  Enter(Stage::kWalls);
}

void OffsetStrategy::FindWalls() {
  if (wall_finder_.Step()) return;
  walls_ = wall_finder_.TakeRegions();
  toolpath_.totals.unreachable_area_mm2 = wall_finder_.unreachable_area_mm2();
  Enter(Stage::kOffsets);
}

void OffsetStrategy::OffsetSome() {
  if (!tree_builder_) {
    std::vector<Source> sources;
    for (const Path& loop : walls_[next_]) sources.push_back(wall_finder_.SourceOf(loop));
    const LoopSpacing spacing = {*options_.tool_diameter_mm / 2, StepOver(options_),
                                 options_.finish_mm, options_.offsets};
    tree_builder_.emplace(std::move(walls_[next_]), sources, spacing, budget_);
  }
  const bool more = tree_builder_->Step();
  if (static_cast<double>(spans_ + tree_builder_->spans()) > kMaxLayerMoves) {
    diagnostics_.Error(code::kTooLarge, 1,
                       fmt::format("a layer would take more than {:.0f} moves; raise the step-over",
                                   kMaxLayerMoves));
  }
  if (more) return;
  spans_ += tree_builder_->spans();
  OffsetTree& tree = trees_.emplace_back(tree_builder_->Take());
  tree_builder_.reset();
  toolpath_.totals.loops += static_cast<std::uint32_t>(tree.loops.size());
  if (options_.direction == CutDirection::kConventional) {
    for (Loop& loop : tree.loops) loop.path = Reversed(loop.path);
  }
  if (++next_ == walls_.size()) Enter(Stage::kLoops);
}

// Each region's roughing is ordered, then its finishing pass.
void OffsetStrategy::OrderLoops() {
  if (!ordering_) {
    if (!orders_finish_) regions_.emplace_back();
    std::vector<Run> runs = RunsOf(trees_[next_], next_, orders_finish_);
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
  if (!orders_finish_ && ++next_ == trees_.size()) Enter(Stage::kRegions);
}

void OffsetStrategy::OrderRegions() {
  if (!ordering_) {
    ordering_.emplace(std::move(regions_), start_, Ordering::Travel::kRapids, budget_);
    toolpath_.totals.rapid_before_ordering_mm = ordering_->length();
  }
  if (ordering_->Step()) return;
  toolpath_.totals.rapid_after_ordering_mm = ordering_->length();
  visits_ = ordering_->Visits();
  ordering_.reset();
  Enter(Stage::kLinks);
}

void OffsetStrategy::LinkSome() {
  const Visit& visit = visits_[next_++];
  if (!router_) router_.emplace(trees_[visit.region].bounds, options_, budget_);
  router_->Add(visit);
  if (next_ < visits_.size() && visits_[next_].region == visit.region) return;
  layers_.Add(router_->Finish(DepthLayers(options_) > 1));
  router_.reset();
  trees_[visit.region] = {};
  if (next_ == visits_.size()) Enter(Stage::kDone);
}

}  // namespace

std::unique_ptr<CutStrategy> MakeOffsetStrategy(std::vector<Curve> curves,
                                                const CutContext& context) {
  return std::make_unique<OffsetStrategy>(std::move(curves), context);
}

}  // namespace glidepath::cam
