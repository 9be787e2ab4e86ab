// Offsets a region inwards, level by level, and records which loops lie inside which.
#pragma once

#include <cstddef>
#include <vector>

#include "planner/cam/geometry/edge_grid.h"
#include "planner/cam/linking/linker.h"
#include "planner/cam/ordering/ordering.h"

namespace glidepath::cam {

struct LoopSpacing {
  double tool_radius = 0;
  double step_over = 0;
  double finish = 0;  // The width of a finishing pass, or 0.
  int offsets = 0;    // Without the finishing pass.
};

struct OffsetTree {
  std::vector<Loop> loops;
  LinkBounds bounds;
};

// Strings together the finishing loops, or the others, where a child and its parent have only each
// other. The runs come in an allowed order, and point into the tree.
std::vector<Run> RunsOf(const OffsetTree& tree, std::size_t region, bool finishing);

// The budget must outlive the builder.
class OffsetTreeBuilder {
 public:
  // `sources` has a line for each loop of the wall.
  OffsetTreeBuilder(Loops wall, const std::vector<Source>& sources, const LoopSpacing& spacing,
                    Budget& budget);

  // Offsets one piece of one level, and returns whether more is to do.
  bool Step();

  [[nodiscard]] std::size_t spans() const { return spans_; }
  OffsetTree Take() { return std::move(tree_); }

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
  OffsetTree tree_;
  std::vector<Range> waiting_;
  std::size_t spans_ = 0;
};

}  // namespace glidepath::cam
