// Adds up where a job's time goes.
#pragma once

#include <cstddef>
#include <cstdint>

#include "planner/model/summary.h"
#include "planner/motion/timer.h"

namespace glidepath {

class TimeAccount {
 public:
  static constexpr std::size_t kLargestLosses = 10;
  // Later layers count under the last, and further features under none.
  static constexpr std::size_t kMaxLayers = 50000;
  static constexpr std::size_t kMaxFeatures = 64;

  void CountShortMove() { ++totals_.moves_below_critical_length; }
  void AddDwell(const MoveLabel& latest, double duration_s);
  // These return the number for labels.
  std::uint32_t AddLayer(Source source);
  std::uint8_t FeatureNamed(std::string_view name);

  void AddMotion(const MoveLabel& label, double duration_s, bool at_feed) {
    if (label.number != open_.number) Open(label);
    open_time_s_ += duration_s;
    if (at_feed) {
      totals_.at_feed_s += duration_s;
      reached_feed_ = true;
    }
  }

  // Call once, when all motion has been added.
  TimeTotals Finish(double duration_s);

 private:
  void Open(const MoveLabel& label);
  void Attribute(const MoveLabel& label, double duration_s);
  void RankLoss();

  TimeTotals totals_;
  MoveLabel closed_;
  MoveLabel open_;
  double open_time_s_ = 0;
  bool reached_feed_ = false;
  SourceLoss loss_;  // Of the source line that the latest moves came from.
  Source highest_source_ = 0;
};

}  // namespace glidepath
