#include "tests/support/pocketing.h"

#include <fmt/core.h>

#include <polyclipping/clipper.hpp>
#include <stdexcept>
#include <utility>

#include "planner/read/formats.h"

namespace glidepath::testing {
namespace {

using ClipperLib::Paths;

constexpr double kUnitsPerMm = 1e5;
constexpr double kChordMm = 0.0005;
constexpr double kWallMm = 0.012;

ClipperLib::IntPoint ToUnits(double x, double y) {
  return {std::llround(x * kUnitsPerMm), std::llround(y * kUnitsPerMm)};
}

Paths Difference(const Paths& area, const Paths& taken) {
  ClipperLib::Clipper clipper;
  clipper.AddPaths(area, ClipperLib::ptSubject, true);
  clipper.AddPaths(taken, ClipperLib::ptClip, true);
  Paths result;
  clipper.Execute(ClipperLib::ctDifference, result, ClipperLib::pftEvenOdd, ClipperLib::pftNonZero);
  return result;
}

Paths RegionOf(const std::vector<Polygon>& polygons) {
  Paths paths;
  for (const Polygon& polygon : polygons) {
    paths.emplace_back();
    for (const auto [x, y] : polygon) paths.back().push_back(ToUnits(x, y));
  }
  return Difference(paths, {});
}

Paths Offset(const Paths& paths, double mm, ClipperLib::EndType ends) {
  ClipperLib::ClipperOffset offsetter(2, kChordMm * kUnitsPerMm);
  offsetter.AddPaths(paths, ClipperLib::jtRound, ends);
  Paths result;
  offsetter.Execute(result, mm * kUnitsPerMm);
  return result;
}

std::vector<Vec> PointsOf(const Move& move) {
  const double chords =
      move.arc ? std::abs(move.arc->sweep) * std::sqrt(move.arc->start_radius / (8 * kChordMm)) : 0;
  const int count = static_cast<int>(chords) + 1;
  std::vector<Vec> points;
  for (int i = 0; i <= count; ++i) points.push_back(PointAt(move, static_cast<double>(i) / count));
  return points;
}

ClipperLib::Path PathOf(const Move& move) {
  ClipperLib::Path path;
  for (const Vec& point : PointsOf(move)) path.push_back(ToUnits(point[kX], point[kY]));
  return path;
}

std::string Place(const ClipperLib::IntPoint& point) {
  return fmt::format("({}, {})", static_cast<double>(point.X) / kUnitsPerMm,
                     static_cast<double>(point.Y) / kUnitsPerMm);
}

double DistanceToChord(PlanePoint point, PlanePoint a, PlanePoint b) {
  const double dx = b.first - a.first;
  const double dy = b.second - a.second;
  const double x = point.first - a.first;
  const double y = point.second - a.second;
  const double share = std::clamp((x * dx + y * dy) / (dx * dx + dy * dy + 1e-30), 0.0, 1.0);
  return std::sqrt(Square(x - share * dx) + Square(y - share * dy));
}

// Inside the polygons by the even-odd rule, and at least `least` from every edge.
bool Fits(PlanePoint a, PlanePoint b, const std::vector<Polygon>& polygons, double least) {
  const auto is_left = [](PlanePoint p, PlanePoint from, PlanePoint to) {
    return (to.first - from.first) * (p.second - from.second) >
           (to.second - from.second) * (p.first - from.first);
  };
  bool inside = false;
  for (const Polygon& polygon : polygons) {
    for (std::size_t i = 0; i < polygon.size(); ++i) {
      const PlanePoint p = polygon[i];
      const PlanePoint q = polygon[(i + 1) % polygon.size()];
      if (DistanceToChord(p, a, b) < least || DistanceToChord(b, p, q) < least) return false;
      if (is_left(a, p, q) != is_left(b, p, q) && is_left(p, a, b) != is_left(q, a, b))
        return false;
      const bool rises = q.second > a.second;
      if ((p.second > a.second) != rises && is_left(a, p, q) == rises) inside = !inside;
    }
  }
  return inside;
}

}  // namespace

std::string Pocketed::Message() const { return diagnostics.empty() ? "" : diagnostics[0].message; }

std::vector<Move> Pocketed::CutsAt(double z) const {
  std::vector<Move> cuts;
  std::ranges::copy_if(moves, std::back_inserter(cuts), [&](const Move& move) {
    return std::abs(move.start[kZ] - z) < 1e-9 && std::abs(move.end[kZ] - z) < 1e-9;
  });
  return cuts;
}

int Pocketed::Entries() const {
  return static_cast<int>(std::ranges::count_if(
      moves, [](const Move& move) { return move.start[kZ] >= 0 && move.end[kZ] < 0; }));
}

Pocketed PocketDrawing(std::string_view text, const PocketOptions& options) {
  const MemoryDocument document{std::string(text)};
  Diagnostics diagnostics;
  const absl::Status status = CheckPocketOptions(options);
  const absl::StatusOr<Input> input =
      status.ok()
          ? RecogniseInput(document, {.format = Format::kDxf, .pocket = options}, diagnostics)
          : status;
  if (!input.ok()) throw std::runtime_error(input.status().ToString());
  Pocketed result;
  if (input->open) {
    const std::unique_ptr<Reader> reader = input->open(diagnostics);
    while (reader->Read(result.operations).value()) {
    }
    result.totals = reader->pocket_totals().value_or(PocketTotals{});
  }
  result.valid = !diagnostics.has_errors();
  result.diagnostics = diagnostics.InSourceOrder();
  for (const Operation& operation : result.operations) {
    if (const auto* move = std::get_if<Move>(&operation.action)) result.moves.push_back(*move);
  }
  return result;
}

Pocketed PocketPolygons(const std::vector<Polygon>& polygons, PocketOptions options) {
  options.polygons = polygons;
  return PocketDrawing("", options);
}

std::string CheckNoGouge(const Pocketed& result, const std::vector<Polygon>& polygons,
                         const PocketOptions& options) {
  if (!result.valid) return result.Errors() + ": " + result.Message();
  const double least = *options.tool_diameter_mm / 2 + options.stock_to_leave_mm - kWallMm;
  Vec at;
  double cut_to = 0;  // The floor that the present region has come to.
  for (const Move& move : result.moves) {
    const std::string place = Place(ToUnits(move.end[kX], move.end[kY]));
    if (move.start != std::exchange(at, move.end)) return "a jump before " + place;
    if (move.arc && std::abs(move.arc->start_radius - move.arc->end_radius) > 1e-6)
      return "a spiral to " + place;
    const double low = std::min(move.start[kZ], move.end[kZ]);
    if (move.kind == MotionKind::kRapid) {
      const bool is_vertical = move.start[kX] == at[kX] && move.start[kY] == at[kY];
      if (is_vertical ? at[kZ] <= cut_to : low < options.safe_height_mm)
        return "a rapid in the stock at " + place;
      continue;
    }
    cut_to = low <= -options.depth_mm ? low : std::min(low, 0.0);
    if (low < -options.depth_mm) return "too deep at " + place;
    const std::vector<Vec> points = PointsOf(move);
    for (std::size_t i = 1; i < points.size(); ++i) {
      if (!Fits({points[i - 1][kX], points[i - 1][kY]}, {points[i][kX], points[i][kY]}, polygons,
                least))
        return "a gouge on the way to " + place;
    }
  }
  return "";
}

std::string CheckCleared(const Pocketed& result, const std::vector<Polygon>& polygons,
                         const PocketOptions& options, double z) {
  const double radius = *options.tool_diameter_mm / 2;
  const Paths centres = Offset(RegionOf(polygons), -(radius + options.stock_to_leave_mm + kWallMm),
                               ClipperLib::etClosedPolygon);
  Paths left = Offset(centres, radius, ClipperLib::etClosedPolygon);
  // A few moves at a time, since many strokes that overlap are slow to unite.
  const std::vector<Move> cuts = result.CutsAt(z);
  Paths strokes;
  for (const Move& move : cuts) {
    strokes.push_back(PathOf(move));
    if (strokes.size() < 16 && &move != &cuts.back()) continue;
    left = Difference(left, Offset(strokes, radius + kWallMm / 2, ClipperLib::etOpenRound));
    strokes.clear();
  }
  for (const ClipperLib::Path& path : left) {
    const double area = ClipperLib::Area(path) / Square(kUnitsPerMm);
    if (area > 1e-4) return fmt::format("{} mm2 left at {}", area, Place(path[0]));
  }
  return "";
}

double DistanceFrom(const std::vector<Move>& moves, PlanePoint point) {
  double least = kUnlimited;
  for (const Move& move : moves) {
    const std::vector<Vec> points = PointsOf(move);
    for (std::size_t i = 1; i < points.size(); ++i) {
      least = std::min(least, DistanceToChord(point, {points[i - 1][kX], points[i - 1][kY]},
                                              {points[i][kX], points[i][kY]}));
    }
  }
  return least;
}

}  // namespace glidepath::testing
