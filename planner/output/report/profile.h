// Speed and acceleration over time, beside their limits.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "planner/model/segment.h"
#include "planner/output/report/program_view.h"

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
  // A magnitude on the XYZ path.
  struct Curve {
    [[nodiscard]] double peak() const { return std::ranges::max(values); }
    [[nodiscard]] std::size_t peak_index() const {
      return std::ranges::max_element(values) - values.begin();
    }
    [[nodiscard]] Curve AsSlice() const;
    // Both are slices, and `later` has this share of their time.
    void Join(const Curve& later, double share);

    // A segment has its start, middle and end, and a slice its lowest, mean and highest.
    std::array<double, 3> values = {};
    double limit = 0;  // At the peak. 0 is none.
  };

  struct Row {
    double end_s = 0;
    bool is_slice = false;
    double feed = 0;  // At the peak of speed. 0 is none.
    Curve speed = {};
    Curve acceleration = {};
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
