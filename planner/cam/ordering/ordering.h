// Puts runs of loops in the order that has the least travel between them, and chooses where to
// enter each loop. The loops belong to the caller, and must outlive the visits that point to them.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "planner/cam/geometry/path.h"
#include "planner/cam/ordering/atsp.h"
#include "planner/model/operation.h"

namespace glidepath::cam {

struct Loop {
  Path path;  // Closed, with the stock to its right.
  Source source = 0;
  bool finishes = false;
  int level = 0;  // 0 is at the wall.
  // The loops of the next level that run beside this one; for an outer loop, all that lie inside
  // it. They are cut before it, and their numbers are higher.
  std::vector<std::size_t> children = {};
};

// The tool goes once round the loop, and so leaves it where it came in.
struct Visit {
  const Loop* loop = nullptr;
  PathPoint entry = {};
  std::size_t region = 0;
  bool continues = false;  // The visit before is to this loop's only child.
};

// Visits that stay together, in this order.
struct Run {
  std::vector<Visit> visits;
  std::vector<std::size_t> earlier = {};  // The runs that must come before it.

  [[nodiscard]] Vec2 entry() const { return visits.front().entry.point; }
  [[nodiscard]] Vec2 exit() const { return visits.back().entry.point; }
};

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

}  // namespace glidepath::cam
