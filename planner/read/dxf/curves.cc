#include "planner/read/dxf/curves.h"

#include <fmt/core.h>

#include <array>
#include <numbers>

#include "planner/base/fixed_math.h"
#include "planner/read/dxf/spline.h"

namespace glidepath::dxf {
namespace {

constexpr double kTurn = 2 * std::numbers::pi;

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

void TraceLine(const Entity& entity, const Transform& to_world, Trace& trace) {
  if (!HasOnce(entity,
               {group::kPoint, group::YOf(group::kPoint), group::kEndPoint,
                group::YOf(group::kEndPoint)},
               trace))
    return;
  trace.Add(to_world.Point(PointOf(entity, group::kPoint)));
  trace.Add(to_world.Point(PointOf(entity, group::kEndPoint)));
}

void TraceArc(const Entity& entity, const Transform& to_world, Trace& trace) {
  const bool is_whole = entity.type == "CIRCLE";
  if (!HasOnce(entity, {group::kPoint, group::YOf(group::kPoint), group::kRadius}, trace) ||
      !(is_whole || HasOnce(entity, {group::kStartAngle, group::kEndAngle}, trace)))
    return;
  const Transform plane = to_world.After(OcsOf(entity));
  const double radius = std::abs(entity.Get(group::kRadius));
  const double start = is_whole ? 0 : entity.Get(group::kStartAngle) * kTurn / 360;
  const double sweep =
      is_whole ? kTurn : SweepBetween(start, entity.Get(group::kEndAngle) * kTurn / 360, trace);
  trace.AddEllipse(plane.Point(PointOf(entity, group::kPoint)), plane.x * radius, plane.y * radius,
                   start, sweep);
}

void TraceEllipse(const Entity& entity, const Transform& to_world, Trace& trace) {
  if (!HasOnce(entity,
               {group::kPoint, group::YOf(group::kPoint), group::kMajorAxis,
                group::YOf(group::kMajorAxis), group::kAxisRatio},
               trace))
    return;
  const Vec3 major = PointOf(entity, group::kMajorAxis);
  const Vec3 minor = Cross(OcsOf(entity).z, major) * entity.Get(group::kAxisRatio);
  const double start = entity.Get(group::kStartParameter);
  trace.AddEllipse(to_world.Point(PointOf(entity, group::kPoint)), to_world.Direction(major),
                   to_world.Direction(minor), start,
                   SweepBetween(start, entity.Get(group::kEndParameter, kTurn), trace));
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

void TraceLightPolyline(const Entity& entity, const Transform& to_world, Trace& trace) {
  const double elevation = entity.Get(group::kElevation);
  std::vector<Vertex> vertices;
  std::size_t ys = 0;
  bool is_paired = true;
  bool has_width = false;
  for (const auto& [code, value] : entity.numbers) {
    if (code == group::kPoint) vertices.push_back({{value, 0, elevation}});
    if (code == group::YOf(group::kPoint)) is_paired = is_paired && ++ys == vertices.size();
    if (code == group::YOf(group::kPoint) && is_paired) vertices.back().point.y = value;
    if (code == group::kBulge && !vertices.empty()) vertices.back().bulge = value;
    has_width = has_width || ((code == group::kStartWidth || code == group::kEndWidth ||
                               code == group::kConstantWidth) &&
                              value != 0);
  }
  if (!is_paired || ys != vertices.size())
    return trace.Fail(code::kBadWord, "has a vertex without both X and Y; export it again");
  const auto count = static_cast<double>(vertices.size());
  if (entity.Get(group::kVertexCount) > count) {
    return trace.Fail(code::kBadWord, fmt::format("has {} of its {} vertices; export it again",
                                                  count, entity.Get(group::kVertexCount)));
  }
  if (has_width) WarnOfWidth(trace);
  TraceVertices(vertices, entity.HasFlag(kClosed), to_world.After(OcsOf(entity)), trace);
}

void TracePolyline(const Entity& entity, const Transform& to_world, Trace& trace) {
  constexpr int kInSpace = 8;
  constexpr int kSplineFrame = 16;
  const bool is_flat = !entity.HasFlag(kInSpace);
  bool has_width = entity.Get(group::kStartWidth) != 0 || entity.Get(group::kEndWidth) != 0;
  const double elevation = entity.Get(group::ZOf(group::kPoint));
  std::vector<Vertex> vertices;
  for (const Entity& vertex : entity.vertices) {
    if (vertex.HasFlag(kSplineFrame)) continue;
    if (!HasOnce(vertex, {group::kPoint, group::YOf(group::kPoint)}, trace)) return;
    const Vec3 point = PointOf(vertex, group::kPoint);
    vertices.push_back(is_flat ? Vertex{{point.x, point.y, elevation}, vertex.Get(group::kBulge)}
                               : Vertex{point});
    has_width =
        has_width || vertex.Get(group::kStartWidth) != 0 || vertex.Get(group::kEndWidth) != 0;
  }
  if (has_width) WarnOfWidth(trace);
  TraceVertices(vertices, entity.HasFlag(kClosed),
                is_flat ? to_world.After(OcsOf(entity)) : to_world, trace);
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

void TraceCurve(const Entity& entity, const Transform& to_world, Trace& trace) {
  std::ranges::find(kKinds, entity.type, &Kind::type)->trace(entity, to_world, trace);
}

}  // namespace glidepath::dxf
