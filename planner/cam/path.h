// Paths of lines and arcs in the plane.
#pragma once

#include <cstdint>
#include <vector>

#include "planner/cam/geometry.h"

namespace glidepath::pocket {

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

// A point on a path.
struct Place {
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

// The path must not be empty. A place very near to a span's end is moved there.
Place ClosestPlace(const Path& path, Vec2 point);

// The closed path, once round from the place.
Path StartedAt(const Path& loop, const Place& place);

Ring Flattened(const Path& loop, double tolerance);
Rings Flattened(const std::vector<Path>& loops, double tolerance);

}  // namespace glidepath::pocket
