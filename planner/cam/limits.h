// What one drawing may cost. Work is counted, never timed, so that every replica agrees.
#pragma once

#include <cstddef>

namespace glidepath::cam {

inline constexpr double kMaxCoordinateMm = 1e6;
inline constexpr std::size_t kMaxCurves = 250'000;
inline constexpr std::size_t kMaxPoints = 1'000'000;  // Of the flattened curves.
inline constexpr std::size_t kMaxContours = 20'000;
inline constexpr double kMaxLayerLengthMm = 2e6;
inline constexpr double kMaxLayerMoves = 2e6;
inline constexpr double kMaxMoves = 2e7;

// A unit is about the work of looking at one edge.
class Budget {
 public:
  static constexpr double kTotal = 3e9;
  // The most for a task that cannot be put down half done.
  static constexpr double kAtOnce = 4e8;

  // Returns whether the work may be done. Once it has said no, results are not to be used.
  bool Spend(double work) {
    spent_ += work;
    if (spent_ - spent_before_step_ > kAtOnce) spent_ = kTotal + 1;
    return !exhausted();
  }
  void StartStep() { spent_before_step_ = spent_; }
  // The geometry has given an answer that cannot be right.
  void Fail() { failed_ = true; }

  [[nodiscard]] double spent_in_step() const { return spent_ - spent_before_step_; }
  [[nodiscard]] bool exhausted() const { return spent_ > kTotal || failed_; }
  [[nodiscard]] bool failed() const { return failed_; }

 private:
  double spent_ = 0;
  double spent_before_step_ = 0;
  bool failed_ = false;
};

}  // namespace glidepath::cam
