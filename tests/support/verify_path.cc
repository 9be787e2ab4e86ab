#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "tests/support/verifier.h"

namespace glidepath::testing {
namespace {

// Both curves are flattened to this share of the tolerance.
constexpr double kFlatness = 0.01;
constexpr double kTouchMm = 0.001;

// A corner of a polyline, and what holds for the edge that ends there.
struct Vertex {
  Vec point;
  Source source = 0;
  double radius = 0;
};

using Polyline = std::vector<Vertex>;

// Part of an edge, as parameters from 0 to 1.
struct Span {
  double low = 1;
  double high = 0;

  [[nodiscard]] bool empty() const { return low > high; }
};

// The part of the edge from `a` to `b`, from `least` on, that is within `radius` of `point`.
Span Within(const Vec& a, const Vec& b, const Vec& point, double radius, double least) {
  const Vec edge = b - a;
  const double squared = Dot(edge, edge);
  if (radius == kUnlimited) return {least, 1};
  if (squared == 0) return Norm(point - a) <= radius ? Span{least, 1} : Span{};
  const double foot = Dot(point - a, edge) / squared;
  const Vec across = point - a - edge * foot;
  const double room = radius * radius - Dot(across, across);
  if (room < 0) return {};
  const double half = std::sqrt(room / squared);
  return {std::max(least, foot - half), std::min(1.0, foot + half)};
}

Polyline FlattenPlan(const std::vector<Segment>& plan, double error_mm) {
  Polyline tool = {{.point = plan.front().start_position}};
  for (const Segment& segment : plan) {
    std::vector<Cubic> cubics;
    cubics.reserve(kAxisCount);
    Vec bend;
    for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
      const Cubic& cubic = cubics.emplace_back(segment, axis);
      bend[axis] = std::max(std::abs(cubic.a), std::abs(cubic.Acceleration(cubic.duration)));
    }
    // Motion that keeps one direction is its own chord, however it accelerates.
    const Vec chord = segment.end_position - segment.start_position;
    const auto along = [&](const Vec& v) {
      return Dot(v, chord) >= Norm(v) * Norm(chord) * (1 - 1e-15);
    };
    const bool straight =
        Norm(chord) > 0 && along(segment.start_velocity) && along(segment.end_velocity);
    const double duration = cubics[0].duration;
    const int steps =
        straight ? 1 : 1 + static_cast<int>(duration * std::sqrt(Norm(bend) / (8 * error_mm)));
    for (int step = 1; step <= steps; ++step) {
      Vertex& vertex = tool.emplace_back(Vertex{.point = {}, .source = segment.source});
      for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
        vertex.point[axis] = cubics[axis].Position(duration * step / steps);
      }
    }
  }
  return tool;
}

Polyline JoinMoves(const std::vector<ReferenceMove>& moves) {
  Polyline path = {{.point = moves.front().points.front()}};
  for (const ReferenceMove& move : moves) {
    for (std::size_t i = 1; i < move.points.size(); ++i) {
      path.push_back({move.points[i], move.source, move.tolerance_mm * (1 + 2 * kFlatness)});
    }
  }
  return path;
}

// Decides the Frechet distance: can the two curves be walked together, neither going back, always
// within the radius of the programmed edge? `reached[i]` is the part of programmed edge i where
// the walker may be when the tool is at its current vertex.
std::string CheckOrder(const Polyline& tool, const Polyline& path) {
  std::vector<Span> reached(path.size());
  reached[1] = Within(path[0].point, path[1].point, tool[0].point, path[1].radius, 0);
  std::size_t first = 1;
  std::size_t last = 1;
  for (std::size_t j = 1; j < tool.size(); ++j) {
    Span passing;  // The part of the tool's edge during which the walker may pass vertex i - 1.
    std::size_t i = first;
    for (; i < path.size() && (i <= last || !passing.empty()); ++i) {
      const Span before = i <= last ? reached[i] : Span{};
      reached[i] = {};
      if (before.empty() && passing.empty()) continue;
      reached[i] = Within(path[i - 1].point, path[i].point, tool[j].point, path[i].radius,
                          passing.empty() ? before.low : 0);
      const double radius = std::min(path[i].radius, path[std::min(i + 1, path.size() - 1)].radius);
      passing = Within(tool[j - 1].point, tool[j].point, path[i].point, radius,
                       before.empty() ? passing.low : 0);
    }
    last = i - 1;
    while (first <= last && reached[first].empty()) ++first;
    if (first > last) return fmt::format("the tool leaves the path at line {}", tool[j].source);
    while (reached[last].empty()) --last;
  }
  return last + 1 == path.size() ? "" : "the tool skips the end of the path";
}

bool Touches(const Polyline& tool, const ReferenceMove& move) {
  const auto near = [](const Vec& a, const Vec& b, const Vec& point) {
    return !Within(a, b, point, kTouchMm * (1 + 2 * kFlatness), 0).empty();
  };
  // The middle of the move's own motion is the likeliest place, so the search spreads from there.
  const auto own = std::ranges::equal_range(tool, move.source, {}, &Vertex::source);
  const std::ptrdiff_t middle = own.begin() - tool.begin() + std::ssize(own) / 2;
  for (std::ptrdiff_t step = 0; step < 2 * std::ssize(tool); ++step) {
    const std::ptrdiff_t j = middle + (step % 2 == 0 ? step / 2 : -step / 2 - 1);
    if (j < 1 || j >= std::ssize(tool)) continue;
    for (std::size_t i = 1; i < move.points.size(); ++i) {
      if (near(move.points[i - 1], move.points[i], tool[j].point) ||
          near(tool[j - 1].point, tool[j].point, move.points[i])) {
        return true;
      }
    }
  }
  return false;
}

std::string CheckFeedsAndStops(const std::vector<Segment>& plan,
                               const std::vector<ReferenceMove>& moves) {
  std::map<Source, double> feeds;
  for (const ReferenceMove& move : moves) feeds[move.source] = move.feed;
  for (const Segment& segment : plan) {
    if (segment.kind == MotionKind::kDwell) continue;
    const double speed =
        std::max(LinearNorm(segment.start_velocity), LinearNorm(segment.end_velocity));
    if (speed > feeds.at(segment.source) * (1 + 1e-6)) {
      return fmt::format("line {} runs at {}, over its feed", segment.source, speed);
    }
  }
  for (const ReferenceMove& move : moves) {
    const auto after = std::ranges::upper_bound(plan, move.source, {}, &Segment::source);
    if (move.stops && (after == plan.begin() || (after - 1)->end_velocity != Vec{} ||
                       Norm((after - 1)->end_position - move.points.back()) > 1e-8)) {
      return fmt::format("the tool does not stop at the end of line {}", move.source);
    }
  }
  return "";
}

}  // namespace

std::string CheckPath(const std::vector<Segment>& plan, const std::vector<ReferenceMove>& moves) {
  if (plan.empty() || moves.empty()) {
    const auto dwells = [](const Segment& segment) { return segment.kind == MotionKind::kDwell; };
    return moves.empty() && std::ranges::all_of(plan, dwells) ? "" : "moves are missing or made up";
  }
  if (Norm(plan.back().end_position - moves.back().points.back()) > 1e-8) {
    return "the plan does not end where the program does";
  }
  if (std::string fault = CheckFeedsAndStops(plan, moves); !fault.empty()) return fault;

  double tightest = kUnlimited;
  for (const ReferenceMove& move : moves) {
    tightest = std::min(tightest, move.tolerance_mm == kUnlimited ? kTouchMm : move.tolerance_mm);
  }
  const Polyline tool = FlattenPlan(plan, kFlatness * tightest);
  for (const ReferenceMove& move : moves) {
    if (move.tolerance_mm == kUnlimited && !Touches(tool, move)) {
      return fmt::format("the tool does not touch line {}", move.source);
    }
  }
  return CheckOrder(tool, JoinMoves(moves));
}

}  // namespace glidepath::testing
