// Speed and acceleration over time, beside their limits.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "planner/model/segment.h"
#include "planner/write/report/program_view.h"

namespace glidepath::report {

// The largest magnitude on each axis.
struct Peaks {
  Vec velocity;
  Vec acceleration;
  double path_velocity = 0;
  double path_acceleration = 0;
};

// A row is one segment, or else a slice of time with the extremes of its segments, so no peak and
// no stop is lost. Blocks are appended to `page`.
class Profile {
 public:
  Profile(double slice_s, std::string& page) : slice_s_(slice_s), page_(page) {}

  // This many more segments get a row each, however short they are.
  void KeepExact(std::uint64_t rows) { exact_rows_ += rows; }
  void Add(const Segment& segment, const MoveRules& rules);
  void Finish();

  [[nodiscard]] const Peaks& peaks() const { return peaks_; }

 private:
  // Of the XYZ path. A feed or a limit of 0 is none. Each is the one in force at the row's peak.
  struct Row {
    double end_s = 0;
    double start_speed = 0;
    double end_speed = 0;
    double low_speed = 0;
    double high_speed = 0;
    double feed = 0;
    double speed_limit = 0;
    double acceleration = 0;
    double acceleration_limit = 0;
  };

  Row Measure(const Segment& segment, const MoveRules& rules);
  void CloseRow();
  void EndBlock();

  double slice_s_;
  std::string& page_;
  std::uint64_t exact_rows_ = 0;
  std::optional<Row> open_;
  double open_since_s_ = 0;
  double block_since_s_ = 0;
  std::vector<Row> rows_;
  Peaks peaks_;
};

}  // namespace glidepath::report
