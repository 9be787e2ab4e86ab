// Moves a polygon's vertices inside the tolerance, so that the tool can take a racing line.
#pragma once

#include <cstddef>
#include <vector>

#include "planner/motion/path/blender.h"
#include "planner/motion/path/edge.h"
#include "planner/motion/path/smooth/racing_line.h"
#include "planner/motion/path/smooth/relaxation.h"

namespace glidepath {

// Works on overlapping windows. The ends of a run stay where they are.
class Smoother final : public EdgeSink {
 public:
  explicit Smoother(Blender& next) : next_(next) {}

  void Begin(const Vec& start) override;
  void Add(const Edge& edge) override;
  void End() override;

 private:
  void Restart(const Vec& start);
  // Passes on all edges but the last `kept`.
  void Release(std::size_t kept);

  Blender& next_;
  Relaxation relaxation_;
  RacingLine racing_line_;
  std::vector<Edge> edges_;
  // The ends of the edges, after one or two nodes that have been passed on.
  std::vector<Node> nodes_;
  Xyz end_;
  double last_room_ = 0;  // What the last edge allows at its end.
};

}  // namespace glidepath
