#include "planner/cam/path.h"

#include <numbers>

#include "planner/base/fixed_math.h"

namespace glidepath::pocket {
namespace {

// Rounding could turn a shorter arc into a whole circle.
constexpr double kLeastArcChordMm = 0.005;
constexpr double kSnapMm = 0.01;

double Sense(const Span& arc) { return static_cast<double>(arc.turn); }

Vec2 ClosestOn(const Span& span, Vec2 point) {
  if (!span.is_arc()) return ClosestOnSegment(point, span.from, span.to);
  const Vec2 out = point - span.centre;
  if (Norm(out) > 0) {
    const Vec2 on_circle = span.centre + out * (Distance(span.centre, span.from) / Norm(out));
    if (Sense(span) * Cross(span.to - span.from, on_circle - span.from) < 0) return on_circle;
  }
  return Distance(point, span.from) <= Distance(point, span.to) ? span.from : span.to;
}

}  // namespace

double Sweep(const Span& arc) {
  const Vec2 from = arc.from - arc.centre;
  const Vec2 to = arc.to - arc.centre;
  const double angle = FixedAtan2(Sense(arc) * Cross(from, to), Dot(from, to));
  return Sense(arc) * (angle < 0 ? angle + 2 * std::numbers::pi : angle);
}

double Length(const Span& span) {
  return span.is_arc() ? std::abs(Sweep(span)) * Distance(span.centre, span.from)
                       : Distance(span.from, span.to);
}

double Length(const Path& path) {
  double length = 0;
  for (const Span& span : path) length += Length(span);
  return length;
}

Vec2 PointAlong(const Span& span, double fraction) {
  if (!span.is_arc()) return Between(span.from, span.to, fraction);
  return span.centre + Rotated(span.from - span.centre, Sweep(span) * fraction);
}

Span Part(const Span& span, Vec2 from, Vec2 to) {
  if (Distance(from, to) < kLeastArcChordMm) return {from, to};
  return {from, to, span.turn, span.centre};
}

Span Reversed(const Span& span) {
  return {span.to, span.from, static_cast<Turn>(-static_cast<int>(span.turn)), span.centre};
}

Path Reversed(const Path& path) {
  Path reversed(path.rbegin(), path.rend());
  for (Span& span : reversed) span = Reversed(span);
  return reversed;
}

Place ClosestPlace(const Path& path, Vec2 point) {
  Place best = {0, path[0].from};
  double least = kUnlimited;
  for (std::size_t i = 0; i < path.size(); ++i) {
    const Vec2 closest = ClosestOn(path[i], point);
    const double squared = Dot(closest - point, closest - point);
    if (squared >= least) continue;
    least = squared;
    best = {i, closest};
  }
  const Span& span = path[best.span];
  if (Distance(best.point, span.from) < kSnapMm) return {best.span, span.from};
  if (Distance(best.point, span.to) < kSnapMm) return {best.span, span.to};
  return best;
}

Path StartedAt(const Path& loop, const Place& place) {
  const Span& split = loop[place.span];
  Path path;
  path.reserve(loop.size() + 1);
  if (place.point != split.to) path.push_back(Part(split, place.point, split.to));
  for (std::size_t i = 1; i < loop.size(); ++i)
    path.push_back(loop[(place.span + i) % loop.size()]);
  if (place.point != split.from) path.push_back(Part(split, split.from, place.point));
  return path;
}

Ring Flattened(const Path& loop, double tolerance) {
  Ring ring;
  for (const Span& span : loop) {
    ring.push_back(span.from);
    if (!span.is_arc()) continue;
    const double sweep = Sweep(span);
    Vec2 out = span.from - span.centre;
    const int chords = static_cast<int>(ChordsFor(Norm(out), sweep, tolerance));
    const auto [sine, cosine] = FixedSinCos(sweep / chords);
    for (int i = 1; i < chords; ++i) {
      out = out * cosine + Left(out) * sine;
      ring.push_back(span.centre + out);
    }
  }
  return ring;
}

Rings Flattened(const std::vector<Path>& loops, double tolerance) {
  Rings rings;
  for (const Path& loop : loops) rings.push_back(Flattened(loop, tolerance));
  return rings;
}

}  // namespace glidepath::pocket
