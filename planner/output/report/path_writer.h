// One path of the picture, written a block at a time within a budget of bytes.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "planner/model/axes.h"
#include "planner/output/report/simplifier.h"

namespace glidepath::report {

// The budget is released as the job goes on, and each block keeps as many points as fit in what
// has been released. A block states its error, so the page can say how true it is.
class PathWriter {
 public:
  // `size_mm` is the diagonal of the job's bounds. Blocks are appended to `page`.
  PathWriter(std::string_view table, double budget_bytes, double size_mm, std::string& page);

  // How far from a curve the chords that are given to LineTo() should be.
  [[nodiscard]] double tolerance_mm() const { return tolerance_mm_; }

  // Leaves a gap, unless the path is there already.
  void MoveTo(const Vec& position, PathPoint label);
  // `error_mm` is how far the chord is from the true path.
  void LineTo(const Vec& position, PathPoint label, double error_mm = 0);

  // The share of the job that is done, from 0 to 1.
  void set_progress(double progress) { progress_ = std::clamp(progress, progress_, 1.0); }
  // Begins a new block, with bytes beyond the budget.
  void BeginCloseUp(double bytes);
  // May pass the budget, by at most a block of kLeastPoints.
  void EndBlock();

 private:
  static constexpr std::size_t kBlockPoints = 4096;
  static constexpr std::size_t kLeastPoints = 64;

  [[nodiscard]] double Allowance() const;
  void Condense();
  [[nodiscard]] std::string Encode(const std::vector<PathPoint>& points, double error_mm) const;

  std::string_view table_;
  double budget_bytes_;
  double size_mm_;
  double finest_mm_;
  std::string& page_;
  double tolerance_mm_;
  double progress_ = 0;
  double spent_bytes_ = 0;
  double bytes_per_point_ = 4;
  std::vector<PathPoint> points_;
  double chord_error_mm_ = 0;
  double condensed_error_mm_ = 0;
};

}  // namespace glidepath::report
