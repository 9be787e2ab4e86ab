// The naive CAM detector: joins runs of edges that stay close to one straight line.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "planner/motion/path/edge.h"

namespace glidepath {

// Kept points are always given ones, and a run never goes back on itself.
class Merger final : public EdgeSink {
 public:
  static constexpr std::size_t kMaxRunEdges = 4096;

  enum class Goal : std::uint8_t {
    kNoise,  // Uses all of Q, but only on long runs that waver rather than bend.
    kAny,    // Uses a little of Q, on any run.
    kLine,   // Puts a line that was cut up and rounded together again.
  };

  Merger(Goal goal, EdgeSink& next) : goal_(goal), next_(next) {}

  void Begin(const Vec& start) override;
  void Add(const Edge& edge) override;
  void End() override;

 private:
  [[nodiscard]] double Allowance(const Edge& edge) const;
  [[nodiscard]] bool Joins(const Edge& edge, const Vec& direction, double distance) const;
  void Narrow(const Vec& direction, double radius);
  [[nodiscard]] bool IsLongAndNoisy() const;
  [[nodiscard]] double RunError() const;
  void Flush();

  Goal goal_;
  EdgeSink& next_;
  Vec anchor_;
  std::vector<Edge> run_;
  double furthest_ = 0;
  // A line from the anchor passes close enough to every point of the run if its unit direction
  // lies in this ball. That makes each test O(1).
  Vec ball_center_;
  double ball_radius_ = 0;
};

}  // namespace glidepath
