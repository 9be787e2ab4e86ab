// A vertex as smoothing sees it.
#pragma once

#include <algorithm>
#include <cmath>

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

}  // namespace glidepath
