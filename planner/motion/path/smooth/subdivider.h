// Adds vertices near corners, so that smoothing has the freedom to swing out and cut in.
#pragma once

#include <optional>
#include <vector>

#include "planner/motion/path/edge.h"

namespace glidepath {

// Acts only at best effort. It lays out blends that fill each edge and grow with their distance
// from a corner; a gap between two would crowd the bending into the rest.
class Subdivider final : public EdgeSink {
 public:
  explicit Subdivider(EdgeSink& next) : next_(next) {}

  void Begin(const Vec& start) override;
  void Add(const Edge& edge) override;
  void End() override;

 private:
  void Release(const Vec& next_travel);

  EdgeSink& next_;
  std::optional<Edge> held_;  // Until the turn at its end is known.
  Vec start_;                 // Of the held edge, or of the next if none is held.
  double start_leg_ = 0;
  std::vector<double> legs_;
};

}  // namespace glidepath
