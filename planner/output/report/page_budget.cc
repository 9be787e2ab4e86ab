#include "planner/output/report/page_budget.h"

#include <algorithm>
#include <utility>

namespace glidepath::report {
namespace {

constexpr std::uint64_t kMostMovesInFull = 100000;
constexpr std::uint64_t kMostMovesTimedExactly = 20000;
// Past this, it is better to leave out layers than to blur them all.
constexpr std::uint64_t kMostMovesDrawn = 1500000;

constexpr Source kCloseUpLines = 40;
constexpr std::uint32_t kCloseUpMoves = 200;

bool IsNear(Source a, Source b) { return std::max(a, b) - std::min(a, b) <= kCloseUpLines; }

}  // namespace

PageBudget::PageBudget(const Summary& summary)
    : size_mm(LinearNorm(summary.path.bounds.max - summary.path.bounds.min)),
      draws_whole_program(summary.path.moves <= kMostMovesInFull),
      planned_bytes(draws_whole_program ? 3.2e6 : 6.2e6),
      programmed_bytes(draws_whole_program ? 1.4e6 : 0),
      exact_rows(summary.path.moves <= kMostMovesTimedExactly ? 40000 : 0),
      drawn_layers(summary.time.layers.size() + 1, true),
      drawn_s(summary.time.duration_s) {
  const std::vector<LayerTime>& layers = summary.time.layers;
  constexpr std::size_t kLeastLayers = 8;
  layer_stride = static_cast<std::uint32_t>(
      1 + std::min(summary.path.moves / kMostMovesDrawn, layers.size() / kLeastLayers));
  for (std::size_t i = 0; i < layers.size(); ++i) drawn_layers[i + 1] = i % layer_stride == 0;
  drawn_layers.back() = true;
  for (const SourceLoss& loss : summary.time.largest_losses)
    drawn_layers[LayerOf(loss.source, summary)] = true;
  for (std::size_t i = 0; i < layers.size(); ++i) {
    if (!drawn_layers[i + 1]) drawn_s -= layers[i].duration_s;
  }
}

std::uint32_t LayerOf(Source source, const Summary& summary) {
  const std::vector<LayerTime>& layers = summary.time.layers;
  return static_cast<std::uint32_t>(
      std::ranges::upper_bound(layers, source, {}, &LayerTime::source) - layers.begin());
}

CloseUps::CloseUps(const Summary& summary) {
  for (const SourceLoss& loss : summary.time.largest_losses) waiting_.push_back(loss.source);
}

CloseUps::Change CloseUps::Advance(Source source, std::uint32_t move) {
  if (is_open() && IsNear(source, open_) && move - first_move_ < kCloseUpMoves)
    return Change::kNone;
  const auto next =
      std::ranges::find_if(waiting_, [&](Source loss) { return IsNear(source, loss); });
  if (next == waiting_.end()) return std::exchange(open_, 0) != 0 ? Change::kEnd : Change::kNone;
  open_ = *next;
  first_move_ = move;
  waiting_.erase(next);
  return Change::kBegin;
}

}  // namespace glidepath::report
