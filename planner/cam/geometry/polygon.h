// Points, polygons and boxes in the drawing's plane, in mm.
#pragma once

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "planner/model/axes.h"

namespace glidepath::cam {

struct Vec2 {
  double x = 0;
  double y = 0;

  friend auto operator<=>(const Vec2&, const Vec2&) = default;
};

inline Vec2 operator+(Vec2 a, Vec2 b) { return {a.x + b.x, a.y + b.y}; }
inline Vec2 operator-(Vec2 a, Vec2 b) { return {a.x - b.x, a.y - b.y}; }
inline Vec2 operator*(Vec2 a, double factor) { return {a.x * factor, a.y * factor}; }
inline double Dot(Vec2 a, Vec2 b) { return a.x * b.x + a.y * b.y; }
inline double Cross(Vec2 a, Vec2 b) { return a.x * b.y - a.y * b.x; }
inline double Norm(Vec2 a) { return std::sqrt(Dot(a, a)); }
inline double Distance(Vec2 a, Vec2 b) { return Norm(b - a); }
inline Vec2 Left(Vec2 a) { return {-a.y, a.x}; }
inline Vec2 Between(Vec2 a, Vec2 b, double fraction) { return a + (b - a) * fraction; }

inline Vec2 ClosestOnSegment(Vec2 point, Vec2 a, Vec2 b) {
  const double along = Dot(point - a, b - a);
  if (along <= 0) return a;
  const double whole = Dot(b - a, b - a);
  return along >= whole ? b : Between(a, b, along / whole);
}

inline double DistanceToSegment(Vec2 point, Vec2 a, Vec2 b) {
  return Distance(point, ClosestOnSegment(point, a, b));
}

// Counter-clockwise.
Vec2 Rotated(Vec2 vector, double radians);

// How many chords keep an arc within `tolerance`.
double ChordsFor(double radius, double radians, double tolerance);

// As "(1.5, -2)", for messages.
std::string Coordinates(Vec2 point);

using Polyline = std::vector<Vec2>;
// The last point is joined to the first.
using Ring = std::vector<Vec2>;
// An area, which lies to the left of each ring.
using Rings = std::vector<Ring>;
// A connected area: its outer ring, then its holes.
using Polygon = Rings;

// Positive if counter-clockwise.
double Area(const Ring& ring);
double Area(const Rings& rings);
double Perimeter(const Ring& ring);
Rings AllRings(const std::vector<Polygon>& pieces);

// Drops the points that are within `tolerance` of the line that remains. The ends stay.
Polyline Simplified(const Polyline& points, double tolerance);

struct Box {
  Vec2 min = {kUnlimited, kUnlimited};
  Vec2 max = {-kUnlimited, -kUnlimited};

  void Include(Vec2 point) {
    min = {std::min(min.x, point.x), std::min(min.y, point.y)};
    max = {std::max(max.x, point.x), std::max(max.y, point.y)};
  }
  [[nodiscard]] double DistanceTo(Vec2 point) const {
    return Norm({std::max({min.x - point.x, 0.0, point.x - max.x}),
                 std::max({min.y - point.y, 0.0, point.y - max.y})});
  }
};

Box BoxOf(const Ring& ring);
Box BoxOf(const Rings& rings);

}  // namespace glidepath::cam
