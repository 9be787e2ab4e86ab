#include "planner/cam/cut_planner.h"

#include <algorithm>
#include <array>
#include <utility>

#include "planner/cam/offsets/offsets.h"

namespace glidepath::cam {
namespace {

struct StrategyRow {
  bool (*is_asked_for)(const PocketOptions&);
  std::unique_ptr<CutStrategy> (*make)(std::vector<Curve>, const CutContext&);
};

// The first that is asked for wins. Offsets are the default, so they come last.
constexpr std::array kStrategies = {
    StrategyRow{[](const PocketOptions&) { return true; }, MakeOffsetStrategy},
};

constexpr double kWorkPerStep = 1e5;
constexpr double kLeastWork = 20;

}  // namespace

CutPlanner::CutPlanner(std::vector<Curve> curves, const PocketOptions& options, Vec2 start,
                       Diagnostics& diagnostics)
    : diagnostics_(diagnostics) {
  const auto* row = std::ranges::find_if(
      kStrategies, [&](const StrategyRow& candidate) { return candidate.is_asked_for(options); });
  strategy_ = row->make(std::move(curves), {options, start, budget_, diagnostics});
}

bool CutPlanner::Step() {
  budget_.StartStep();
  const auto goes_on = [&] { return has_more_ && !diagnostics_.has_errors(); };
  while (goes_on() && budget_.spent_in_step() < kWorkPerStep && budget_.Spend(kLeastWork))
    has_more_ = strategy_->Step();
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

}  // namespace glidepath::cam
