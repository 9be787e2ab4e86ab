#include "planner/read/dxf/curves.h"

#include <fmt/core.h>

#include <array>
#include <numbers>

#include "planner/base/fixed_math.h"
#include "planner/read/dxf/spline.h"

namespace glidepath::dxf {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;
constexpr int kClosed = 1;

// A missing coordinate would be read as 0, and a repeated one is what is left of a lost entity.
bool HasOnce(const Entity& entity, std::initializer_list<int> codes, Trace& trace) {
  for (const int code : codes) {
    const auto count = std::ranges::count(entity.numbers, code, &Number::code);
    if (count == 1) continue;
    trace.Fail(code::kBadWord, fmt::format("{} group {}; export the drawing again",
                                           count == 0 ? "lacks" : "repeats", code));
  }
  return !trace.failed();
}

// Counter-clockwise from `start` to `end`. A whole turn is often written with few digits.
double SweepBetween(double start, double end, Trace& trace) {
  const double excess = end - start - kTurn;
  if ((excess > -1e-5 && excess < 0.02) || std::abs(start - end - kTurn) < 1e-9) return kTurn;
  if (start == end)
    trace.Warn(code::kIgnored, "ends at the angle where it starts, and is left out");
  const double sweep = std::fmod(end - start, kTurn);
  return sweep < 0 || (sweep == 0 && start != end) ? sweep + kTurn : sweep;
}

void TraceLine(const Entity& entity, const Transform& place, Trace& trace) {
  if (!HasOnce(entity, {10, 20, 11, 21}, trace)) return;
  trace.Add(place.Point(PointOf(entity, 10)));
  trace.Add(place.Point(PointOf(entity, 11)));
}

void TraceArc(const Entity& entity, const Transform& place, Trace& trace) {
  const bool is_whole = entity.type == "CIRCLE";
  if (!HasOnce(entity, {10, 20, 40}, trace) || !(is_whole || HasOnce(entity, {50, 51}, trace)))
    return;
  const Transform plane = place.After(PlaneOf(entity));
  const double radius = std::abs(entity.Get(40));
  const double start = is_whole ? 0 : entity.Get(50) * kTurn / 360;
  const double sweep = is_whole ? kTurn : SweepBetween(start, entity.Get(51) * kTurn / 360, trace);
  trace.AddEllipse(plane.Point(PointOf(entity, 10)), plane.x * radius, plane.y * radius, start,
                   sweep);
}

void TraceEllipse(const Entity& entity, const Transform& place, Trace& trace) {
  if (!HasOnce(entity, {10, 20, 11, 21, 40}, trace)) return;
  const Vec3 major = PointOf(entity, 11);
  const Vec3 minor = Cross(PlaneOf(entity).z, major) * entity.Get(40);
  const double start = entity.Get(41);
  trace.AddEllipse(place.Point(PointOf(entity, 10)), place.Direction(major), place.Direction(minor),
                   start, SweepBetween(start, entity.Get(42, kTurn), trace));
}

struct Vertex {
  Vec3 point;
  double bulge = 0;  // The tangent of a quarter of the angle of the arc to the next vertex.
};

void TraceVertices(const std::vector<Vertex>& vertices, bool is_closed, const Transform& plane,
                   Trace& trace) {
  for (std::size_t i = 0; i < vertices.size() && !trace.failed(); ++i) {
    const auto& [from, bulge] = vertices[i];
    if (i + 1 == vertices.size() && !is_closed) return trace.Add(plane.Point(from));
    const Vec3 to = vertices[(i + 1) % vertices.size()].point;
    const Vec3 half = {(to.x - from.x) / 2, (to.y - from.y) / 2, 0};
    if (Norm(plane.Direction(half)) * std::abs(bulge) < Trace::kChordMm / 10) {
      trace.Add(plane.Point(from));
      continue;
    }
    const Vec3 centre = from + half + Vec3{-half.y, half.x, 0} * ((1 / bulge - bulge) / 2);
    const Vec3 out = from - centre;
    trace.AddEllipse(plane.Point(centre), plane.Direction(out), plane.Direction({-out.y, out.x, 0}),
                     0, 4 * FixedAtan2(bulge, 1));
  }
  if (!vertices.empty()) trace.Add(plane.Point(vertices[0].point));
}

void WarnOfWidth(Trace& trace) {
  trace.Warn(code::kIgnored, "has a width; its centre line is taken as the contour");
}

void TraceLightPolyline(const Entity& entity, const Transform& place, Trace& trace) {
  const double elevation = entity.Get(38);
  std::vector<Vertex> vertices;
  std::size_t ys = 0;
  bool is_paired = true;
  bool has_width = false;
  for (const auto& [code, value] : entity.numbers) {
    if (code == 10) vertices.push_back({{value, 0, elevation}});
    if (code == 20) is_paired = is_paired && ++ys == vertices.size();
    if (code == 20 && is_paired) vertices.back().point.y = value;
    if (code == 42 && !vertices.empty()) vertices.back().bulge = value;
    has_width = has_width || ((code == 40 || code == 41 || code == 43) && value != 0);
  }
  if (!is_paired || ys != vertices.size())
    return trace.Fail(code::kBadWord, "has a vertex without both X and Y; export it again");
  const auto count = static_cast<double>(vertices.size());
  if (entity.Get(90) > count) {
    return trace.Fail(code::kBadWord, fmt::format("has {} of its {} vertices; export it again",
                                                  count, entity.Get(90)));
  }
  if (has_width) WarnOfWidth(trace);
  TraceVertices(vertices, entity.HasFlag(kClosed), place.After(PlaneOf(entity)), trace);
}

void TracePolyline(const Entity& entity, const Transform& place, Trace& trace) {
  constexpr int kInSpace = 8;
  constexpr int kSplineFrame = 16;
  const bool is_flat = !entity.HasFlag(kInSpace);
  bool has_width = entity.Get(40) != 0 || entity.Get(41) != 0;
  const double elevation = entity.Get(30);
  std::vector<Vertex> vertices;
  for (const Entity& vertex : entity.vertices) {
    if (vertex.HasFlag(kSplineFrame)) continue;
    if (!HasOnce(vertex, {10, 20}, trace)) return;
    const Vec3 point = PointOf(vertex, 10);
    vertices.push_back(is_flat ? Vertex{{point.x, point.y, elevation}, vertex.Get(42)}
                               : Vertex{point});
    has_width = has_width || vertex.Get(40) != 0 || vertex.Get(41) != 0;
  }
  if (has_width) WarnOfWidth(trace);
  TraceVertices(vertices, entity.HasFlag(kClosed), is_flat ? place.After(PlaneOf(entity)) : place,
                trace);
}

struct Kind {
  std::string_view type;
  void (*trace)(const Entity&, const Transform&, Trace&);
};

constexpr std::array kKinds = {Kind{"LINE", TraceLine},
                               Kind{"ARC", TraceArc},
                               Kind{"CIRCLE", TraceArc},
                               Kind{"ELLIPSE", TraceEllipse},
                               Kind{"LWPOLYLINE", TraceLightPolyline},
                               Kind{"POLYLINE", TracePolyline},
                               Kind{"SPLINE", TraceSpline}};

}  // namespace

bool IsCurve(const Entity& entity) {
  constexpr int kMeshes = 16 | 64;
  if (entity.type == "POLYLINE" && entity.HasFlag(kMeshes)) return false;
  return std::ranges::count(kKinds, entity.type, &Kind::type) > 0;
}

void TraceCurve(const Entity& entity, const Transform& place, Trace& trace) {
  std::ranges::find(kKinds, entity.type, &Kind::type)->trace(entity, place, trace);
}

}  // namespace glidepath::dxf
