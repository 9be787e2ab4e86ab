// The polygon that the path is while it is being fitted.
#pragma once

#include "planner/model/axes.h"
#include "planner/motion/motion_sink.h"
#include "planner/motion/path/path_rules.h"

namespace glidepath {

// A straight stretch from the end of the edge before it.
struct Edge {
  Vec end;
  MoveLabel label;
  const PathRules* rules = nullptr;
  double feed = 0;      // As programmed.
  double error_mm = 0;  // How far the edge may already be from the programmed path.
  bool follows_event = false;

  // How far the final path may be from this edge.
  [[nodiscard]] double Room() const {
    return std::max(0.0, std::min(rules->corner_mm, rules->total_mm - error_mm));
  }
};

// A stage that takes a polygon, from one rest to the next.
class EdgeSink {
 public:
  virtual ~EdgeSink() = default;

  virtual void Begin(const Vec& start) = 0;
  virtual void Add(const Edge& edge) = 0;
  virtual void End() = 0;
};

}  // namespace glidepath
