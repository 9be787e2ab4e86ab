#include "planner/motion/time_account.h"

#include <algorithm>

namespace glidepath {

void TimeAccount::AddDwell(const MoveLabel& latest, double duration_s) {
  totals_.dwell_s += duration_s;
  Attribute(latest, duration_s);
}

std::uint32_t TimeAccount::AddLayer(Source source) {
  if (totals_.layers.size() < kMaxLayers) totals_.layers.push_back({.source = source});
  return static_cast<std::uint32_t>(totals_.layers.size());
}

std::uint8_t TimeAccount::FeatureNamed(std::string_view name) {
  constexpr std::size_t kLongestName = 100;
  std::vector<FeatureTime>& features = totals_.features;
  const auto index = static_cast<std::size_t>(
      std::ranges::find(features, name, &FeatureTime::name) - features.begin());
  if (name.empty() || name.size() > kLongestName || index == kMaxFeatures) return 0;
  if (index == features.size()) features.push_back({.name = std::string(name)});
  return static_cast<std::uint8_t>(index + 1);
}

void TimeAccount::Attribute(const MoveLabel& label, double duration_s) {
  if (label.layer > 0) totals_.layers[label.layer - 1].duration_s += duration_s;
  if (label.feature > 0) totals_.features[label.feature - 1].duration_s += duration_s;
}

void TimeAccount::Open(const MoveLabel& label) {
  Attribute(open_, open_time_s_);
  if (open_.source != loss_.source) {
    RankLoss();
    loss_ = {.source = open_.source};
  }
  loss_.lost_s += open_time_s_ - (open_.total_feed_time_s - closed_.total_feed_time_s);
  if (!reached_feed_) totals_.moves_below_feed += open_.number - closed_.number;
  closed_ = open_;
  open_ = label;
  open_time_s_ = 0;
  reached_feed_ = false;
}

void TimeAccount::RankLoss() {
  // Less is rounding in the running totals.
  constexpr double kLeastLossS = 1e-6;
  std::vector<SourceLoss>& ranked = totals_.largest_losses;
  // A loop, or a drawing's contour, comes back to a line. Its entry then grows.
  if (loss_.source <= highest_source_) {
    const auto earlier = std::ranges::find(ranked, loss_.source, &SourceLoss::source);
    if (earlier != ranked.end()) {
      loss_.lost_s += earlier->lost_s;
      ranked.erase(earlier);
    }
  }
  highest_source_ = std::max(highest_source_, loss_.source);
  if (loss_.lost_s <= (ranked.size() < kLargestLosses ? kLeastLossS : ranked.back().lost_s)) return;
  const auto place = std::ranges::find_if(
      ranked, [&](const SourceLoss& other) { return other.lost_s < loss_.lost_s; });
  ranked.insert(place, loss_);
  if (ranked.size() > kLargestLosses) ranked.pop_back();
}

TimeTotals TimeAccount::Finish(double duration_s) {
  Open(open_);
  RankLoss();
  totals_.duration_s = duration_s;
  // Cutting corners can win back more than accelerating costs.
  totals_.lost_to_acceleration_s =
      std::max(0.0, duration_s - totals_.dwell_s - closed_.total_feed_time_s);
  return totals_;
}

}  // namespace glidepath
