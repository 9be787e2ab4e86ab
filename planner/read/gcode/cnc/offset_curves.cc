#include "planner/read/gcode/cnc/offset_curves.h"

namespace glidepath::gcode {
namespace {

Flat DirectionAt(const OffsetCurve& curve, Flat point) {
  if (!curve.center) return curve.direction;
  const double sense = Across(curve.point - *curve.center, curve.direction) > 0 ? 1 : -1;
  return Left(point - *curve.center) * sense;
}

// The line on which a circle's crossings with another curve lie.
std::optional<OffsetCurve> ChordLine(Flat center, double radius, const OffsetCurve& other) {
  if (!other.center) return other;
  const Flat apart = *other.center - center;
  const double distance = Size(apart);
  if (distance < kMinMoveLength) return std::nullopt;
  const double along =
      (Square(distance) + Square(radius) - Square(Size(other.point - *other.center))) /
      (2 * distance);
  return OffsetCurve{center + Unit(apart) * along, Left(Unit(apart)), std::nullopt};
}

}  // namespace

Flat Flatten(const Vec& point, Plane plane) {
  return {point[AxesOf(plane).first], point[AxesOf(plane).second]};
}

Vec WithFlat(Vec point, Flat flat, Plane plane) {
  point[AxesOf(plane).first] = flat.real();
  point[AxesOf(plane).second] = flat.imag();
  return point;
}

std::optional<Flat> Meeting(const OffsetCurve& before, const OffsetCurve& after, double side) {
  const OffsetCurve& circle = before.center ? before : after;
  if (!circle.center) {
    const double sine = Across(before.direction, after.direction);
    if (sine == 0) return std::nullopt;
    return before.point +
           before.direction * (Across(after.point - before.point, after.direction) / sine);
  }
  const Flat center = *circle.center;
  const double radius = Size(circle.point - center);
  const std::optional<OffsetCurve> line = ChordLine(center, radius, before.center ? after : before);
  if (!line) return std::nullopt;
  const Flat foot = line->point + line->direction * Along(center - line->point, line->direction);
  const double half_squared = Square(radius) - Square(Size(foot - center));
  if (half_squared < 0) return std::nullopt;
  // At one of the two crossings, the path turns towards the tool, as the corner does.
  const Flat half = line->direction * std::sqrt(half_squared);
  return side * Across(DirectionAt(before, foot + half), DirectionAt(after, foot + half)) > 0
             ? foot + half
             : foot - half;
}

}  // namespace glidepath::gcode
