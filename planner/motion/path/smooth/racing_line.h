// Moves a polygon's vertices, each within its own room, so that it can be run in the least time.
#pragma once

#include <span>
#include <vector>

#include "planner/motion/limits.h"
#include "planner/motion/path/smooth/node.h"

namespace glidepath {

// Least bending is not least time, which keeps every axis at its limit through a corner. So this
// gives each edge a speed, and descends on the shifts and the speeds together. The cost is the time
// plus a penalty for nearing a limit. Only the shifts are kept; look-ahead finds the real speeds.
class RacingLine {
 public:
  // Starts from the nodes' shifts. The first and the last node must be pinned, and the blends
  // should fill the edges.
  void Run(std::span<Node> nodes, const VectorLimit& acceleration);

 private:
  // A vertex, and the edge that ends there.
  struct Row {
    double per_span = 0;
    double per_feed = 0;
    double per_blend_length = 0;
    Ball allowed;
    double shift_step = 0;
    double speed_step = 0;
    double speed = 0;
    // The two unknowns with their momentum, and the direction that goes with them.
    Xyz shift_ahead;
    double speed_ahead = 0;
    Xyz heading;
    // The cost's derivatives.
    Xyz by_heading;
    double by_speed = 0;
  };

  void Prepare(std::span<const Node> nodes);
  // Returns the time that the guess takes.
  double GuessSpeeds(std::span<const Node> nodes);
  void SizeSteps(std::span<const Node> nodes);
  void DifferentiateEdges(std::span<const Node> nodes);
  void DifferentiateBlend(Row& before, Row& after) const;
  void Descend(std::span<Node> nodes, double momentum);

  std::vector<Row> rows_;
  Xyz per_axis_limit_;
  double per_path_limit_ = 0;
  double least_limit_ = 0;
};

}  // namespace glidepath
