#include "planner/cam/geometry/polygon.h"

#include <fmt/core.h>

#include <numbers>

#include "planner/base/fixed_math.h"

namespace glidepath::cam {

Vec2 Rotated(Vec2 vector, double radians) {
  const auto [sine, cosine] = FixedSinCos(radians);
  return vector * cosine + Left(vector) * sine;
}

// A chord over the angle a lies at most radius a^2 / 8 inside its arc.
double ChordsFor(double radius, double radians, double tolerance) {
  const double per_radian = std::max(std::sqrt(radius / (8 * tolerance)), 4 / std::numbers::pi);
  return std::max(1.0, std::ceil(std::abs(radians) * per_radian));
}

std::string Coordinates(Vec2 point) {
  const auto rounded = [](double value) { return std::round(value * 1000) / 1000 + 0.0; };
  return fmt::format("({}, {})", rounded(point.x), rounded(point.y));
}

double Area(const Ring& ring) {
  double twice = 0;
  for (std::size_t i = 2; i < ring.size(); ++i)
    twice += Cross(ring[i - 1] - ring[0], ring[i] - ring[0]);
  return twice / 2;
}

double Area(const Rings& rings) {
  double area = 0;
  for (const Ring& ring : rings) area += Area(ring);
  return area;
}

double Perimeter(const Ring& ring) {
  double length = 0;
  for (std::size_t i = 0; i < ring.size(); ++i)
    length += Distance(ring[i], ring[(i + 1) % ring.size()]);
  return length;
}

Rings AllRings(const std::vector<Polygon>& pieces) {
  Rings rings;
  for (const Polygon& piece : pieces) rings.insert(rings.end(), piece.begin(), piece.end());
  return rings;
}

// Douglas and Peucker's method, on stretches short enough that its worst case does not matter.
Polyline Simplified(const Polyline& points, double tolerance) {
  constexpr std::size_t kStretch = 256;
  if (points.size() < 3) return points;
  Polyline kept = {points.front()};
  std::vector<std::size_t> ends;
  for (std::size_t from = 0; from + 1 < points.size();) {
    if (ends.empty()) ends.push_back(std::min(from + kStretch, points.size() - 1));
    const std::size_t to = ends.back();
    std::size_t farthest = from;
    double most = tolerance;
    for (std::size_t i = from + 1; i < to; ++i) {
      const double distance = DistanceToSegment(points[i], points[from], points[to]);
      if (distance <= most) continue;
      most = distance;
      farthest = i;
    }
    if (farthest != from) {
      ends.push_back(farthest);
      continue;
    }
    kept.push_back(points[to]);
    from = to;
    ends.pop_back();
  }
  return kept;
}

Box BoxOf(const Ring& ring) {
  Box box;
  for (const Vec2 point : ring) box.Include(point);
  return box;
}

Box BoxOf(const Rings& rings) {
  Box box;
  for (const Ring& ring : rings) {
    for (const Vec2 point : ring) box.Include(point);
  }
  return box;
}

}  // namespace glidepath::cam
