#include "planner/motion/time_account.h"

#include <algorithm>

namespace glidepath {

void TimeAccount::Open(const MoveLabel& label) {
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
