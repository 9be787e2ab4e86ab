#include "planner/read/dxf/spline.h"

#include <fmt/core.h>

#include <array>
#include <utility>
#include <vector>

#include "planner/read/dxf/transform.h"

namespace glidepath::dxf {
namespace {

// The slopes, by chord length, that make the curvature continuous. Each equation weighs its own
// slope twice as much as the others, so every sweep at least halves the error.
std::vector<Vec3> Slopes(const std::vector<Vec3>& points, bool is_closed, Vec3 first, Vec3 last) {
  const std::size_t end = points.size() - 1;
  std::vector<double> lengths;
  std::vector<Vec3> chords;
  for (std::size_t i = 0; i < end; ++i) {
    lengths.push_back(Norm(points[i + 1] - points[i]));
    chords.push_back((points[i + 1] - points[i]) * (1 / lengths[i]));
  }
  std::vector<Vec3> slopes(points.size());
  const auto at_end = [](Vec3 given, Vec3 chord, Vec3 neighbour) {
    return Norm(given) > 0 ? given * (1 / Norm(given)) : (chord * 3 - neighbour) * 0.5;
  };
  for (int sweep = 0; sweep < 40; ++sweep) {
    if (!is_closed) slopes[0] = at_end(first, chords[0], slopes[1]);
    for (std::size_t i = is_closed ? 0 : 1; i < end; ++i) {
      const std::size_t before = (i + end - 1) % end;
      const double share = lengths[i] / (lengths[before] + lengths[i]);
      slopes[i] = (chords[before] * 3 - slopes[before]) * (share / 2) +
                  (chords[i] * 3 - slopes[i + 1]) * ((1 - share) / 2);
    }
    slopes[end] = is_closed ? slopes[0] : at_end(last, chords[end - 1], slopes[end - 1]);
  }
  return slopes;
}

// The control points of a chain of cubic Bezier curves: the first point, then three for each
// further one. There are two points or more, and neighbours differ; a closed curve's last is its
// first. `first` and `last` are an open curve's directions at its ends, or zero.
std::vector<Vec3> CubicsThrough(const std::vector<Vec3>& points, bool is_closed, Vec3 first,
                                Vec3 last) {
  const std::vector<Vec3> slopes = Slopes(points, is_closed, first, last);
  std::vector<Vec3> controls = {points[0]};
  for (std::size_t i = 1; i < points.size(); ++i) {
    const double third = Norm(points[i] - points[i - 1]) / 3;
    controls.insert(controls.end(), {points[i - 1] + slopes[i - 1] * third,
                                     points[i] - slopes[i] * third, points[i]});
  }
  return controls;
}

constexpr std::size_t kMaxDegree = 15;

struct Spline {
  std::size_t degree = 3;
  std::vector<Vec3> points = {};
  std::vector<double> knots = {};
  std::vector<double> weights = {};  // Empty if all are 1.
};

// De Boor's algorithm, for a parameter from knots[span] to knots[span + 1].
Vec3 PointAt(const Spline& spline, std::size_t span, double t) {
  const std::size_t degree = spline.degree;
  const std::size_t first = span - degree;
  std::array<Vec3, kMaxDegree + 1> points;
  std::array<double, kMaxDegree + 1> weights{};
  for (std::size_t i = 0; i <= degree; ++i) {
    weights[i] = spline.weights.empty() ? 1 : spline.weights[first + i];
    points[i] = spline.points[first + i] * weights[i];
  }
  for (std::size_t round = 1; round <= degree; ++round) {
    for (std::size_t i = degree; i >= round; --i) {
      const double low = spline.knots[first + i];
      const double share = (t - low) / (spline.knots[span + 1 + i - round] - low);
      points[i] = points[i - 1] * (1 - share) + points[i] * share;
      weights[i] = weights[i - 1] * (1 - share) + weights[i] * share;
    }
  }
  return points[degree] * (1 / weights[degree]);
}

// Halves each stretch until three points of it lie on its chord; one alone would miss an S.
void TraceSpan(const Spline& spline, std::size_t span, Trace& trace) {
  constexpr std::size_t kMostHalvings = 24;
  double from = spline.knots[span];
  Vec3 start = PointAt(spline, span, from);
  std::vector<double> ends = {spline.knots[span + 1]};
  if (spline.degree > 3) ends.push_back((from + ends[0]) / 2);
  while (!ends.empty() && !trace.failed()) {
    const double to = ends.back();
    const Vec3 end = PointAt(spline, span, to);
    const bool is_flat = std::ranges::none_of(std::array{0.5, 0.2, 0.8}, [&](double share) {
      const Vec3 point = PointAt(spline, span, from + (to - from) * share);
      return cam::DistanceToSegment({point.x, point.y}, {start.x, start.y}, {end.x, end.y}) >
             Trace::kChordMm;
    });
    if (!is_flat && ends.size() < kMostHalvings) {
      ends.push_back((from + to) / 2);
      continue;
    }
    trace.Add(end);
    start = end;
    from = to;
    ends.pop_back();
  }
}

std::vector<double> Values(const Entity& entity, int code) {
  std::vector<double> values;
  for (const Number& number : entity.numbers) {
    if (number.code == code) values.push_back(number.value);
  }
  return values;
}

std::vector<Vec3> Points(const Entity& entity, int x_code, Trace& trace) {
  std::vector<Vec3> points;
  std::size_t ys = 0;
  bool is_paired = true;
  for (const auto& [code, value] : entity.numbers) {
    if (code == x_code) points.push_back({value, 0, 0});
    if (code == group::YOf(x_code)) is_paired = is_paired && ++ys == points.size();
    if (code == group::YOf(x_code) && is_paired) points.back().y = value;
    if (code == group::ZOf(x_code) && !points.empty()) points.back().z = value;
  }
  if (!is_paired || ys != points.size())
    trace.Fail(code::kBadWord, "has a point without both X and Y; export it again");
  return points;
}

Spline ThroughFitPoints(const Entity& entity, Trace& trace) {
  std::vector<Vec3> points = Points(entity, group::kFitPoint, trace);
  const bool is_closed = entity.HasFlag(kClosed);
  if (is_closed && !points.empty()) points.push_back(points[0]);
  const auto coincide = [](Vec3 a, Vec3 b) { return Norm(a - b) < 1e-12; };
  points.erase(std::unique(points.begin(), points.end(), coincide), points.end());
  if (points.size() < 2) return {};
  trace.Warn(code::kAssumedDefault,
             "has only fit points, and programs differ on the curve between them; a cubic by chord "
             "length is assumed");
  Spline spline = {.points = CubicsThrough(points, is_closed, PointOf(entity, group::kStartTangent),
                                           PointOf(entity, group::kEndTangent)),
                   .knots = {0}};
  for (std::size_t i = 0; i < points.size(); ++i)
    spline.knots.insert(spline.knots.end(), 3, static_cast<double>(i));
  spline.knots.push_back(spline.knots.back());
  return spline;
}

Spline FromControlPoints(const Entity& entity, Trace& trace) {
  const double degree = entity.Get(group::kDegree, 3);
  if (degree < 1 || degree > kMaxDegree) {
    trace.Fail(code::kUnsupported,
               fmt::format("has degree {}; it must be from 1 to {}", degree, kMaxDegree));
    return {};
  }
  Spline spline = {static_cast<std::size_t>(degree), Points(entity, group::kPoint, trace),
                   Values(entity, group::kKnot), Values(entity, group::kWeight)};
  const std::size_t count = spline.points.size();
  if (spline.knots.empty() && count > spline.degree) {
    trace.Warn(code::kAssumedDefault, "has no knots; even ones are assumed");
    for (std::size_t i = 0; i <= count + spline.degree; ++i)
      spline.knots.push_back(static_cast<double>(std::clamp(i, spline.degree, count)));
  }
  // Knots that are meant to be equal may differ in their last digit.
  for (std::size_t i = 1; i < spline.knots.size(); ++i) {
    if (std::abs(spline.knots[i] - spline.knots[i - 1]) < 1e-12)
      spline.knots[i] = spline.knots[i - 1];
  }
  if (count <= spline.degree || spline.knots.size() != count + spline.degree + 1) {
    trace.Fail(code::kBadWord,
               fmt::format("has {} control points and {} knots, which do not fit its degree of {}; "
                           "export it as a polyline",
                           count, spline.knots.size(), spline.degree));
  } else if (!std::ranges::is_sorted(spline.knots) ||
             spline.knots[spline.degree] == spline.knots[count]) {
    trace.Fail(code::kBadWord, "has knots that do not rise; export it as a polyline");
  } else if (!spline.weights.empty() &&
             (spline.weights.size() != count || std::ranges::min(spline.weights) <= 0)) {
    trace.Fail(code::kBadWord, "needs a weight above 0 for each control point, or none");
  }
  return spline;
}

}  // namespace

void TraceSpline(const Entity& entity, const Transform& to_world, Trace& trace) {
  Spline spline = entity.Find(group::kPoint) || !entity.Find(group::kFitPoint)
                      ? FromControlPoints(entity, trace)
                      : ThroughFitPoints(entity, trace);
  for (Vec3& point : spline.points) point = to_world.Point(point);
  bool is_first = true;
  for (std::size_t span = spline.degree; span < spline.points.size() && !trace.failed(); ++span) {
    if (spline.knots[span] == spline.knots[span + 1]) continue;
    // A knot that is repeated more often than the degree lets the curve jump.
    const bool may_jump = spline.knots[span - spline.degree] == spline.knots[span];
    if (std::exchange(is_first, false) || may_jump)
      trace.Add(PointAt(spline, span, spline.knots[span]));
    TraceSpan(spline, span, trace);
  }
}

}  // namespace glidepath::dxf
