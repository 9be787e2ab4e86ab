// The two optimizers that choose how far to shift each vertex: one for the least bending, and one
// for the least time. Both change the caller's nodes in place, and keep only scratch space.
#pragma once

#include <algorithm>
#include <cmath>
#include <span>
#include <vector>

#include "planner/machine/limits.h"

namespace glidepath {

// Smoothing moves only X, Y and Z, and its inner loops should not carry eight axes.
struct Xyz {
  double x = 0;
  double y = 0;
  double z = 0;

  friend Xyz operator+(const Xyz& a, const Xyz& b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
  friend Xyz operator-(const Xyz& a, const Xyz& b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
  friend Xyz operator*(const Xyz& a, const Xyz& b) { return {a.x * b.x, a.y * b.y, a.z * b.z}; }
  friend Xyz operator*(const Xyz& a, double k) { return {a.x * k, a.y * k, a.z * k}; }
  friend double Dot(const Xyz& a, const Xyz& b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
  friend double Norm(const Xyz& a) { return std::sqrt(Dot(a, a)); }
};

struct Ball {
  Xyz centre;
  double radius = 0;

  [[nodiscard]] Xyz Nearest(const Xyz& point) const {
    const Xyz offset = point - centre;
    const double squared = Dot(offset, offset);
    return squared <= radius * radius ? point : centre + offset * (radius / std::sqrt(squared));
  }
};

// A vertex as smoothing sees it.
struct Node {
  // Of the edge that ends here, before any shift. The span and the feed are above 0.
  Xyz direction;
  double span = 1;
  double feed = 1;
  double feed_radius = 0;  // A wider bend costs no speed, so its blend is cut short.
  double leg = 0;          // The most that its blend can take of each edge.
  double room = 0;         // How far it may move. 0 pins it.
  Xyz shift = {};

  // Shifts for which both the vertex and the apex of its blend are within the room. The apex lies
  // a quarter of the leg times the change of direction from the vertex.
  [[nodiscard]] Ball AllowedShifts(const Xyz& turn) const {
    const double angle = Norm(turn);
    const double used_leg = feed_radius * angle < leg ? feed_radius * angle : leg;
    const double half_apex = used_leg * angle > 8 * room ? room / angle : used_leg / 8;
    return {.centre = turn * -half_apex, .radius = std::max(0.0, room - half_apex * angle)};
  }
};

// Nesterov's schedule, with which gradient steps need only the square root of the rounds.
inline double MomentumAt(int round) { return std::min(0.97, round / (round + 3.0)); }

// Minimises the sum of |turn|^2 / leg by projected gradient steps. Every round's result is inside
// the room, and the first rounds take out the shortest waves, which cost the most speed; so a few
// rounds are already of use.
class BendingOptimizer {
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

// Least bending is not least time, which keeps every axis at its limit through a corner. So this
// gives each edge a speed, and descends on the shifts and the speeds together. The cost is the time
// plus a penalty for nearing a limit. Only the shifts are kept; look-ahead finds the real speeds.
class TimeOptimizer {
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
