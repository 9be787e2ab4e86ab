// Paths of lines and arcs in the plane, and the way between them and polylines: flattening one way,
// and arc fitting the other.
#pragma once

#include <cstdint>
#include <vector>

#include "planner/cam/geometry/polygon.h"
#include "planner/cam/limits.h"

namespace glidepath::cam {

enum class Turn : std::int8_t { kClockwise = -1, kStraight = 0, kCounterClockwise = 1 };

// A line, or an arc of up to about half a turn.
struct Span {
  Vec2 from;
  Vec2 to;
  Turn turn = Turn::kStraight;
  Vec2 centre = {};

  [[nodiscard]] bool is_arc() const { return turn != Turn::kStraight; }
};

using Path = std::vector<Span>;
// The loops round a connected area, with the area to their left. The outer one is first.
using Loops = std::vector<Path>;

// A point on a path.
struct PathPoint {
  std::size_t span = 0;
  Vec2 point;
};

// In radians; negative is clockwise.
double Sweep(const Span& arc);
double Length(const Span& span);
double Length(const Path& path);
Vec2 PointAlong(const Span& span, double fraction);
// The stretch between two points of the span.
Span Part(const Span& span, Vec2 from, Vec2 to);
Span Reversed(const Span& span);
Path Reversed(const Path& path);

// The path must not be empty. A point very near to a span's end is moved there.
PathPoint ClosestPoint(const Path& path, Vec2 point);

// The closed path, once round from `start`.
Path StartedAt(const Path& loop, const PathPoint& start);

Ring Flattened(const Path& loop, double tolerance);
Rings Flattened(const std::vector<Path>& loops, double tolerance);

// Controllers lose the end of an arc in the rounding of a centre that is far away.
inline constexpr double kMaxArcRadiusMm = 2000;

// The path and the polyline, between its points too, stay within `tolerance` of each other.
Path FitArcs(const Polyline& points, double tolerance);

// The same for a ring, into a closed path of at least two spans.
Path FitLoop(const Ring& ring, double tolerance);
Loops FitLoops(const Polygon& piece, double tolerance, Budget& budget);

}  // namespace glidepath::cam
