// A programmed line or arc, and its geometry.
//
// A Move is the path that the document asks for, before any timing or blending. It is a plain
// value. Readers make moves, and planning turns them into the segments of segment.h.
#pragma once

#include <cstdint>
#include <optional>

#include "planner/model/axes.h"

namespace glidepath {

// Anything shorter has no length: it takes no time and is not counted as a move.
inline constexpr double kMinMoveLength = 1e-9;

enum class MotionKind : std::uint8_t { kRapid, kFeed, kDwell };

enum class Plane : std::uint8_t { kXY, kZX, kYZ };

// Angles in a plane run from `first` towards `second`.
struct PlaneAxes {
  Axis first;
  Axis second;
  Axis normal;
};

constexpr PlaneAxes AxesOf(Plane plane) {
  if (plane == Plane::kXY) return {kX, kY, kZ};
  return plane == Plane::kZX ? PlaneAxes{kZ, kX, kY} : PlaneAxes{kY, kZ, kX};
}

struct PlanePoint {
  double first = 0;
  double second = 0;

  friend bool operator==(const PlanePoint&, const PlanePoint&) = default;
};

// The radius and the axes outside the plane change evenly with the angle, so an arc may be a
// helix, or a spiral that ends on a point whose rounding took it off the circle.
struct Arc {
  Plane plane = Plane::kXY;
  PlanePoint center;
  double start_radius = 0;
  double end_radius = 0;
  double start_angle = 0;
  double sweep = 0;  // Radians; negative is clockwise.
};

// How a program gave a move's end. Planning has no use for it, but a controller that runs a written
// program may stand elsewhere than the plan assumes, and have other offsets.
enum class Addressing : std::uint8_t {
  kAbsolute,
  kRelative,  // On the axes that are not named.
  kMachine,   // Without offsets.
  kImplied,   // The controller makes the move itself, for the command just before.
};

// Positions are machine coordinates.
struct Move {
  void Name(std::size_t axis) { named_axes = static_cast<std::uint8_t>(named_axes | 1U << axis); }

  Vec start;
  Vec end;
  double feed = 0;  // Per second, along FeedLength(); kUnlimited for "as fast as possible".
  MotionKind kind = MotionKind::kFeed;
  Addressing addressing = Addressing::kAbsolute;
  std::uint8_t named_axes = 0;  // A bit for each axis whose end was given as a position.
  std::optional<Arc> arc = {};
  // Set for motion that is timed as written: its length before its ends were rounded.
  double written_length = 0;
};

// The arc around `center` that makes `turns` - 1 whole turns and then goes on to `end`. An end
// that lies on the start means a whole turn.
Arc ArcAround(const Vec& start, const Vec& end, Plane plane, PlanePoint center, bool clockwise,
              int turns);

// The length that a feed applies to: that of XYZ; if they stand still, the degrees of ABC; if
// those do too, the filament.
inline double FeedLength(const Vec& travel) {
  const double linear = LinearNorm(travel);
  if (linear >= kMinMoveLength) return linear;
  const double rotary = std::sqrt(Square(travel[kA]) + Square(travel[kB]) + Square(travel[kC]));
  return rotary >= kMinMoveLength ? rotary : std::sqrt(Square(travel[kE]) + Square(travel[kE2]));
}

// Along X, Y and Z, for a move that is an arc.
double ArcLength(const Move& move);

inline double LinearLength(const Move& move) {
  return move.arc ? ArcLength(move) : LinearNorm(move.end - move.start);
}
inline double FeedLength(const Move& move) {
  return move.arc ? ArcLength(move) : FeedLength(move.end - move.start);
}

// The point at `fraction` (0 to 1) of the move; the ends are exact.
Vec PointAt(const Move& move, double fraction);

// The travel per unit of FeedLength() there.
Vec DirectionAt(const Move& move, double fraction);

// The box around the whole move, an arc's extremes included.
Bounds BoundsOf(const Move& move);

// For each axis, the most that it moves per unit of FeedLength(), anywhere on the move.
Vec PeakDirection(const Move& move);

}  // namespace glidepath
