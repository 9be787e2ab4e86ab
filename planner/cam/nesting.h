// Offsets a region inwards, level by level, and records which loops lie inside which.
#pragma once

#include <cstddef>
#include <vector>

#include "planner/cam/edge_grid.h"
#include "planner/cam/wall.h"
#include "planner/model/operation.h"

namespace glidepath::pocket {

struct Loop {
  Path path;  // Closed, with the stock to its right.
  Source source = 0;
  bool finishes = false;
  int level = 0;  // 0 is at the wall.
  // The loops of the next level that run beside this one; for an outer loop, all that lie inside
  // it. They are cut before it, and their numbers are higher.
  std::vector<std::size_t> children = {};
};

struct LoopSpacing {
  double tool_radius = 0;
  double step_over = 0;
  double finish = 0;  // The width of a finishing pass, or 0.
  int offsets = 0;    // Without the finishing pass.
};

struct Nest {
  std::vector<Loop> loops;
  Loops wall;
  Loops rough_wall;  // With a finishing pass, the first loops before it.
  Loops cores;       // With a count of offsets, the last loops, where stock stays inside them.
};

// The budget must outlive the builder.
class NestBuilder {
 public:
  // `sources` has a line for each loop of the wall.
  NestBuilder(Loops wall, const std::vector<Source>& sources, const LoopSpacing& spacing,
              Budget& budget);

  // Offsets one piece of one level, and returns whether more is to do.
  bool Step();

  [[nodiscard]] std::size_t spans() const { return spans_; }
  Nest Take() { return std::move(nest_); }

 private:
  // The loops round a connected area.
  struct Range {
    std::size_t first;
    std::size_t count;
  };

  void Adopt(const Range& parent, EdgeGrid* parent_grid, double step, Path path);
  void AddDetours(const Range& parent, const Rings& outside, const Rings& inside);

  LoopSpacing spacing_;
  Budget& budget_;
  Nest nest_;
  std::vector<Range> waiting_;
  std::size_t spans_ = 0;
};

}  // namespace glidepath::pocket
