#include "planner/cam/linking/layers.h"

#include <fmt/core.h>

#include <memory>
#include <numbers>
#include <utility>

#include "planner/base/fixed_math.h"
#include "planner/cam/program.h"
#include "planner/cam/settings.h"

namespace glidepath::cam {
namespace {

constexpr std::size_t kSpansPerBatch = 128;
constexpr double kClearanceMm = 0.5;  // A rapid stops this far above the stock.
constexpr double kMostLaps = 500;
constexpr double kLongestRampLeg = 4;  // In diameters of the tool.
constexpr double kShortestRampLeg = 0.05;
constexpr double kLeastPartMm = 0.02;

// Out from the centre on a half circle, round, and back in on another.
Path Helix(Vec2 centre, double radius, double length) {
  const double half_turns = std::max(0.0, std::ceil(length / (std::numbers::pi * radius)) - 1);
  if (half_turns > 2 * kMostLaps) return {};
  constexpr Turn kTurn = Turn::kCounterClockwise;
  Vec2 out = {radius, 0};
  Path path = {{centre, centre + out, kTurn, centre + out * 0.5}};
  for (int i = 0; i < half_turns; ++i, out = out * -1)
    path.push_back({centre + out, centre - out, kTurn, centre});
  path.push_back({centre + out, centre, kTurn, centre + out * 0.5});
  return path;
}

// At least `length` of the stroke, if it is that long.
Path Beginning(const Stroke& stroke, double length) {
  Path path;
  for (const Cut& cut : stroke.cuts) {
    for (const Span& span : cut.path) {
      if (length <= 0) return path;
      const double whole = Length(span);
      const double part = std::max(length, kLeastPartMm);
      path.push_back(whole <= part ? span : Part(span, span.from, PointAlong(span, part / whole)));
      length -= whole;
    }
  }
  return path;
}

Path Ramp(const Stroke& stroke, double length, double diameter) {
  const double longest = Length(Beginning(stroke, kLongestRampLeg * diameter));
  const double laps = std::ceil(length / (2 * longest));
  if (longest < kShortestRampLeg * diameter || laps > kMostLaps) return {};
  const Path there = Beginning(stroke, length / (2 * laps));
  const Path back = Reversed(there);
  Path path;
  for (int lap = 0; lap < laps; ++lap) {
    path.insert(path.end(), there.begin(), there.end());
    path.insert(path.end(), back.begin(), back.end());
  }
  return path;
}

// A path from the stroke's start and back to it, long enough to sink by `drop` at the entry angle.
// It is empty for a plunge.
Path Descent(const Stroke& stroke, double drop, const PocketOptions& options) {
  if (options.entry == PocketEntry::kPlunge) return {};
  const double length = drop / FixedTan(options.entry_angle_deg * std::numbers::pi / 180);
  if (options.entry == PocketEntry::kHelix && stroke.helix_radius > 0) {
    const Path helix = Helix(stroke.start(), stroke.helix_radius, length);
    if (!helix.empty()) return options.direction == CutDirection::kClimb ? helix : Reversed(helix);
  }
  return Ramp(stroke, length, *options.tool_diameter_mm);
}

// The regions must outlive it.
class LayerSequence final : public CutSequence {
 public:
  explicit LayerSequence(const std::vector<RegionPath>& regions) : regions_(regions) {}

  bool Emit(Program& program, Operations& operations) override;

 private:
  void Approach(const RegionPath& region, Program& program, Operations& operations) const;
  void Descend(const Stroke& stroke, Program& program, Operations& operations) const;

  const std::vector<RegionPath>& regions_;
  bool descended_ = false;
  std::size_t region_ = 0;
  std::uint32_t layer_ = 1;
  std::size_t stroke_ = 0;
  std::size_t cut_ = 0;
  std::size_t span_ = 0;
};

bool LayerSequence::Emit(Program& program, Operations& operations) {
  if (region_ == regions_.size()) return false;
  const PocketOptions& options = program.options();
  const RegionPath& region = regions_[region_];
  const Stroke& stroke = region.strokes[stroke_];
  const Cut& cut = stroke.cuts[cut_];
  program.StartCut(cut.source, operations);
  if (!std::exchange(descended_, true)) {
    Approach(region, program, operations);
    Descend(stroke, program, operations);
  }
  const double feed = cut.finishes && options.finish_feed_mm_per_min
                          ? *options.finish_feed_mm_per_min
                          : options.feed_mm_per_min;
  for (const std::size_t end = std::min(span_ + kSpansPerBatch, cut.path.size()); span_ < end;)
    program.Feed(cut.path[span_++], program.height(), feed, operations);

  if (span_ < cut.path.size()) return true;
  span_ = 0;
  if (++cut_ < stroke.cuts.size()) return true;
  cut_ = 0;
  descended_ = false;
  if (++stroke_ < region.strokes.size()) return true;
  stroke_ = 0;
  if (++layer_ <= DepthLayers(options)) return true;
  layer_ = 1;
  ++region_;
  return true;
}

// Brings the tool over the stroke's start, no lower than the floor of the layer above.
void LayerSequence::Approach(const RegionPath& region, Program& program,
                             Operations& operations) const {
  const PocketOptions& options = program.options();
  if (stroke_ == 0 && layer_ > 1 && region.way_back) {
    for (const Span& span : *region.way_back)
      program.Feed(span, program.height(), options.feed_mm_per_min, operations);
    return;
  }
  const double safe = options.safe_height_mm;
  program.RapidToHeight(safe, operations);
  program.RapidAcross(region.strokes[stroke_].start(), operations);
  program.RapidToHeight(std::min(safe, FloorOf(layer_ - 1, options) + kClearanceMm), operations);
}

void LayerSequence::Descend(const Stroke& stroke, Program& program, Operations& operations) const {
  const PocketOptions& options = program.options();
  const double feed = options.plunge_feed_mm_per_min.value_or(options.feed_mm_per_min / 3);
  const double top = FloorOf(layer_ - 1, options);
  const double floor = FloorOf(layer_, options);
  const Path descent = Descent(stroke, top - floor, options);
  program.Feed({program.here(), program.here()}, descent.empty() ? floor : top, feed, operations);
  const double whole = Length(descent);
  double done = 0;
  for (const Span& span : descent) {
    done += Length(span);
    const double z = &span == &descent.back() ? floor : top + (floor - top) * done / whole;
    program.Feed(span, z, feed, operations);
  }
}

}  // namespace

void LayerBuilder::Add(RegionPath region) {
  PocketTotals& totals = toolpath_.totals;
  const std::uint32_t layers = DepthLayers(options_);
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
  regions_.push_back(std::move(region));
}

void LayerBuilder::Finish() {
  toolpath_.totals.depth_layers = DepthLayers(options_);
  toolpath_.open = [regions = std::make_shared<std::vector<RegionPath>>(std::move(regions_))] {
    return std::make_unique<LayerSequence>(*regions);
  };
}

}  // namespace glidepath::cam
