// Puts runs of loops in the order that has the least travel between them.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "planner/cam/atsp.h"
#include "planner/cam/tour.h"

namespace glidepath::pocket {

// Starts from the nearest run each time, then takes turns at choosing the entries and at solving
// the order as an asymmetric travelling salesman problem. The budget must outlive it.
class Ordering {
 public:
  // What lies between the runs. Runs that rapids join have their entries already, and the rapids
  // never get longer than they are in the order given.
  enum class Travel : std::uint8_t { kLinks, kRapids };

  // `runs` is not empty, and is in an allowed order.
  Ordering(std::vector<Run> runs, Vec2 start, Travel travel, Budget& budget);

  // Returns whether more is to do.
  bool Step();

  [[nodiscard]] std::vector<Visit> Visits() const;
  // From the start to the last run's entry, outside the runs.
  [[nodiscard]] double length() const { return LengthOf(order_); }

 private:
  enum class Stage : std::uint8_t { kNearest, kEntries, kSolve, kDone };

  [[nodiscard]] double LengthOf(const std::vector<std::size_t>& order) const;
  [[nodiscard]] Vec2 PointBefore(std::size_t position) const;
  void TakeNearest();
  void ImproveEntriesOf(std::size_t first, std::size_t end);
  void ImproveEntriesOfRun();
  [[nodiscard]] AtspProblem WindowProblem() const;
  void SolveSome();

  std::vector<Run> runs_;
  Vec2 start_;
  Travel travel_;
  Budget& budget_;
  Stage stage_ = Stage::kNearest;
  std::vector<std::size_t> order_;
  std::size_t next_ = 0;  // A position in the order.
  int round_ = 0;

  std::vector<Box> boxes_;  // Round each run's first loop.
  std::vector<std::vector<std::size_t>> later_;
  std::vector<std::size_t> waits_for_;
  std::vector<std::size_t> ready_;
  std::vector<std::size_t> nearest_order_;

  std::optional<AtspSolver> solver_;
  std::size_t window_ = 0;  // The count of runs from `next_` that it has.
  std::size_t kicks_left_ = 0;
};

}  // namespace glidepath::pocket
