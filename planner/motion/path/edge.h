// The polygon that the path is while it is being fitted.
#pragma once

#include "planner/model/axes.h"
#include "planner/motion/motion_sink.h"
#include "planner/motion/path/path_rules.h"

namespace glidepath {

// What an edge must remember of the moves that it stands for.
struct Lineage {
  double error_mm = 0;  // How far it may already be from the programmed path.
  // The lengths of the first and the last, if there are several.
  double first_mm = kUnlimited;
  double last_mm = kUnlimited;
  bool follows_event = false;
};

// A straight stretch from the end of the edge before it.
struct Edge {
  Vec end;
  MoveLabel label;
  const PathRules* rules = nullptr;
  double feed = 0;  // As programmed.
  Lineage lineage = {};
  double leg_mm = 0;  // Of the blend at its end, if that has been laid out already.

  // How far the final path may be from this edge.
  [[nodiscard]] double Room() const {
    // A Q above P can turn a curve into a polygon whose corners are too sharp to round within P.
    const double corner_mm = std::max(rules->corner_mm, 3 * lineage.error_mm);
    return std::max(0.0, std::min(corner_mm, rules->total_mm - lineage.error_mm));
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
