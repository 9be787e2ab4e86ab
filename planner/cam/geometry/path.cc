#include "planner/cam/geometry/path.h"

#include <numbers>
#include <optional>
#include <span>

#include "planner/base/fixed_math.h"

namespace glidepath::cam {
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

using Points = std::span<const Vec2>;

constexpr double kMinArcRadiusMm = 0.02;
constexpr double kMinArcChordMm = 0.02;

std::optional<Span> LineThrough(Points points, double tolerance) {
  if (points.front() == points.back()) return std::nullopt;
  for (const Vec2 point : points) {
    if (DistanceToSegment(point, points.front(), points.back()) > tolerance) return std::nullopt;
  }
  return Span{points.front(), points.back()};
}

bool Follows(const Span& arc, Points points, double tolerance) {
  const double radius = Distance(arc.centre, arc.from);
  for (std::size_t i = 1; i < points.size(); ++i) {
    const Vec2 a = points[i - 1];
    const Vec2 b = points[i];
    if (static_cast<double>(arc.turn) * Cross(a - arc.centre, b - a) < 0) return false;
    if (Distance(arc.centre, b) > radius + tolerance) return false;
    if (DistanceToSegment(arc.centre, a, b) < radius - tolerance) return false;
  }
  // A polyline that went a whole turn further would have passed behind the chord.
  const Vec2 across = Left(arc.to - arc.from) * (1 / Distance(arc.from, arc.to));
  return std::ranges::all_of(points, [&](Vec2 point) {
    return static_cast<double>(arc.turn) * Dot(across, point - arc.from) <= tolerance;
  });
}

// The centre lies at the height h over the chord's middle. A point at the height y, whose power to
// the circle on the chord is p, is on the arc if p = 2 h y, and h is the least-squares answer.
std::optional<Span> ArcThrough(Points points, double tolerance) {
  const Vec2 from = points.front();
  const Vec2 to = points.back();
  const double chord = Distance(from, to);
  if (chord < kMinArcChordMm) return std::nullopt;
  const Vec2 middle = Between(from, to, 0.5);
  const Vec2 up = Left(to - from) * (1 / chord);
  double sum_py = 0;
  double sum_yy = 0;
  double sum_y = 0;
  for (const Vec2 point : points) {
    const double y = Dot(point - middle, up);
    sum_py += Dot(point - from, point - to) * y;
    sum_yy += y * y;
    sum_y += y;
  }
  if (sum_yy < 1e-12) return std::nullopt;
  const double height = sum_py / (2 * sum_yy);
  const Span arc = {from, to, sum_y < 0 ? Turn::kCounterClockwise : Turn::kClockwise,
                    middle + up * height};
  const double radius = Distance(arc.centre, from);
  const bool passes_half_turn = static_cast<double>(arc.turn) * height < -0.1 * radius;
  if (radius < kMinArcRadiusMm || radius > kMaxArcRadiusMm || passes_half_turn) return std::nullopt;
  return Follows(arc, points, tolerance) ? std::optional(arc) : std::nullopt;
}

struct Fit {
  Span span;
  std::size_t edges = 0;
};

// Doubles the count of edges while they fit, then halves the doubt.
template <typename Through>
Fit Longest(Points points, const Through& through, double tolerance) {
  Fit best = {{points[0], points[1]}, 1};
  std::size_t too_many = points.size();
  for (bool doubling = true; best.edges + 1 < too_many;) {
    const std::size_t edges =
        doubling ? std::min(2 * best.edges, too_many - 1) : (best.edges + too_many) / 2;
    if (const std::optional<Span> span = through(points.first(edges + 1), tolerance)) {
      best = {*span, edges};
    } else {
      too_many = edges;
      doubling = false;
    }
  }
  return best;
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

PathPoint ClosestPoint(const Path& path, Vec2 point) {
  PathPoint best = {0, path[0].from};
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

Path StartedAt(const Path& loop, const PathPoint& start) {
  const Span& split = loop[start.span];
  Path path;
  path.reserve(loop.size() + 1);
  if (start.point != split.to) path.push_back(Part(split, start.point, split.to));
  for (std::size_t i = 1; i < loop.size(); ++i)
    path.push_back(loop[(start.span + i) % loop.size()]);
  if (start.point != split.from) path.push_back(Part(split, split.from, start.point));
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

Path FitArcs(const Polyline& points, double tolerance) {
  Polyline distinct = points;
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
  Path path;
  for (Points rest = distinct; rest.size() > 1;) {
    // A line gets less of the tolerance, or it would run on into the curve after it.
    const Fit line = Longest(rest, LineThrough, tolerance / 4);
    const Fit arc = Longest(rest, ArcThrough, tolerance);
    Fit best = arc.edges > line.edges ? arc : line;
    if (Distance(best.span.from, best.span.to) < kMinArcChordMm) {
      const Fit loose = Longest(rest, LineThrough, tolerance);
      if (loose.edges > best.edges) best = loose;
    }
    path.push_back(best.span);
    rest = rest.subspan(best.edges);
  }
  return path;
}

Path FitLoop(const Ring& ring, double tolerance) {
  // The seam breaks whatever passes through it, so it goes at the sharpest corner.
  std::size_t seam = 0;
  double least_cosine = 2;
  for (std::size_t i = 0; i < ring.size(); ++i) {
    const Vec2 in = ring[i] - ring[(i + ring.size() - 1) % ring.size()];
    const Vec2 out = ring[(i + 1) % ring.size()] - ring[i];
    const double lengths = Norm(in) * Norm(out);
    if (lengths == 0 || Dot(in, out) >= least_cosine * lengths) continue;
    least_cosine = Dot(in, out) / lengths;
    seam = i;
  }
  Polyline points;
  for (std::size_t i = 0; i <= ring.size(); ++i) points.push_back(ring[(seam + i) % ring.size()]);
  return FitArcs(points, tolerance);
}

Loops FitLoops(const Polygon& piece, double tolerance, Budget& budget) {
  constexpr double kWorkPerPoint = 30;
  Loops loops;
  for (const Ring& ring : piece) {
    budget.Spend(kWorkPerPoint * static_cast<double>(ring.size()));
    loops.push_back(FitLoop(ring, tolerance));
  }
  return loops;
}

}  // namespace glidepath::cam
