// Moves a polygon's vertices, each within its own room, so that it bends least.
#pragma once

#include <span>
#include <vector>

#include "planner/motion/path/smooth/node.h"

namespace glidepath {

// Minimises the sum of |turn|^2 / leg by projected gradient steps. Every round's result is inside
// the room, and the first rounds take out the shortest waves, which cost the most speed; so a few
// rounds are already of use.
class Relaxation {
 public:
  // Starts from the nodes' shifts. The first and the last node must be pinned.
  void Run(std::span<Node> nodes, int rounds);

 private:
  struct Row {
    Xyz turn;  // Before any shift.
    double per_span = 0;
    double weight = 0;
    double step = 0;
    Ball allowed;
    Xyz ahead;  // The shift with its momentum.
    Xyz moment;
  };

  void Prepare(std::span<const Node> nodes);
  void Differentiate(std::span<const Node> nodes, bool renews_allowed);
  void Descend(std::span<Node> nodes, double momentum);

  std::vector<Row> rows_;
};

}  // namespace glidepath
