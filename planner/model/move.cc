#include "planner/model/move.h"

#include <numbers>

#include "planner/base/fixed_math.h"

namespace glidepath {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

// Ends closer than this differ only by the rounding of earlier relative moves.
constexpr double kSamePoint = 1e-8;
constexpr double kSameAngle = 1e-12;

double InPlaneLength(const Arc& arc, double radius) {
  return std::sqrt(Square(radius * arc.sweep) + Square(arc.end_radius - arc.start_radius));
}

}  // namespace

Arc ArcAround(const Vec& start, const Vec& end, Plane plane, PlanePoint center, bool clockwise,
              int turns) {
  const PlaneAxes axes = AxesOf(plane);
  const PlanePoint from = {start[axes.first] - center.first, start[axes.second] - center.second};
  const PlanePoint to = {end[axes.first] - center.first, end[axes.second] - center.second};
  const double sense = clockwise ? -1 : 1;
  double sweep = sense * FixedAtan2(from.first * to.second - from.second * to.first,
                                    from.first * to.first + from.second * to.second);
  const double gap = std::sqrt(Square(to.first - from.first) + Square(to.second - from.second));
  if (sweep <= kSameAngle || (gap < kSamePoint && sweep < 1)) sweep += kTurn;
  return {.plane = plane,
          .center = center,
          .start_radius = std::sqrt(Square(from.first) + Square(from.second)),
          .end_radius = std::sqrt(Square(to.first) + Square(to.second)),
          .start_angle = FixedAtan2(from.second, from.first),
          .sweep = sense * (sweep + (turns - 1) * kTurn)};
}

double ArcLength(const Move& move) {
  const Arc& arc = *move.arc;
  const Axis normal = AxesOf(arc.plane).normal;
  return std::sqrt(Square(InPlaneLength(arc, (arc.start_radius + arc.end_radius) / 2)) +
                   Square(move.end[normal] - move.start[normal]));
}

Vec PointAt(const Move& move, double fraction) {
  if (fraction <= 0) return move.start;
  if (fraction >= 1) return move.end;
  Vec point = move.start + (move.end - move.start) * fraction;
  if (move.arc) {
    const Arc& arc = *move.arc;
    const PlaneAxes axes = AxesOf(arc.plane);
    const double radius = arc.start_radius + (arc.end_radius - arc.start_radius) * fraction;
    const auto [sine, cosine] = FixedSinCos(arc.start_angle + arc.sweep * fraction);
    point[axes.first] = arc.center.first + radius * cosine;
    point[axes.second] = arc.center.second + radius * sine;
  }
  return point;
}

Vec DirectionAt(const Move& move, double fraction) {
  Vec travel = move.end - move.start;
  if (move.arc) {
    const Arc& arc = *move.arc;
    const PlaneAxes axes = AxesOf(arc.plane);
    const double growth = arc.end_radius - arc.start_radius;
    const double around = (arc.start_radius + growth * fraction) * arc.sweep;
    const auto [sine, cosine] = FixedSinCos(arc.start_angle + arc.sweep * fraction);
    travel[axes.first] = growth * cosine - around * sine;
    travel[axes.second] = growth * sine + around * cosine;
  }
  return travel * (1 / FeedLength(move));
}

Bounds BoundsOf(const Move& move) {
  Bounds bounds = {Min(move.start, move.end), Max(move.start, move.end)};
  if (!move.arc) return bounds;

  // An axis turns round at each quarter of the circle; a spiral does so a little later as it
  // grows, and is widest on its first or last turn.
  const Arc& arc = *move.arc;
  const double growth = (arc.end_radius - arc.start_radius) / arc.sweep;
  const double lag = FixedAtan2(growth, (arc.start_radius + arc.end_radius) / 2);
  const double quarter = kTurn / 4;
  const double low = std::min(arc.start_angle, arc.start_angle + arc.sweep) - lag;
  const double high = low + std::abs(arc.sweep);
  for (int step = 0; step < 4; ++step) {
    for (const double index :
         {std::ceil(low / quarter) + step, std::floor(high / quarter) - step}) {
      bounds.Include(PointAt(move, (index * quarter + lag - arc.start_angle) / arc.sweep));
    }
  }
  return bounds;
}

Vec PeakDirection(const Move& move) {
  const double per_length = 1 / FeedLength(move);
  Vec direction = Abs(move.end - move.start) * per_length;
  if (move.arc) {
    const Arc& arc = *move.arc;
    const PlaneAxes axes = AxesOf(arc.plane);
    direction[axes.first] = direction[axes.second] =
        InPlaneLength(arc, std::max(arc.start_radius, arc.end_radius)) * per_length;
  }
  return direction;
}

}  // namespace glidepath
