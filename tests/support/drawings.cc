#include "tests/support/drawings.h"

#include <fmt/core.h>

#include <numbers>
#include <polyclipping/clipper.hpp>
#include <sstream>

namespace glidepath::testing {
namespace {

constexpr double kFullTurn = 2 * std::numbers::pi;
constexpr double kGridPerMm = 10000;

Polygon Blob(Random& random, PlanePoint centre, double radius) {
  if (random.Chance(0.25))
    return Rectangle(centre.first - radius, centre.second - random.Between(0.2, 1) * radius,
                     centre.first + radius, centre.second + radius);
  if (random.Chance(0.3)) return RegularPolygon(centre.first, centre.second, radius, 120);
  Polygon star;
  const int corners = 3 + random.Below(12);
  for (int i = 0; i < corners; ++i) {
    const double angle = kFullTurn * (i + random.Between(0, 0.45)) / corners;
    const double reach = radius * random.Between(0.35, 1.2);
    star.push_back(
        {centre.first + reach * std::cos(angle), centre.second + reach * std::sin(angle)});
  }
  return star;
}

Polygon Neck(PlanePoint a, PlanePoint b, double width) {
  const double scale = width / 2 / std::hypot(b.first - a.first, b.second - a.second);
  const double x = (a.second - b.second) * scale;
  const double y = (b.first - a.first) * scale;
  return {{a.first - x, a.second - y},
          {b.first - x, b.second - y},
          {b.first + x, b.second + y},
          {a.first + x, a.second + y}};
}

void Combine(ClipperLib::Paths& area, ClipperLib::ClipType how, const Polygon& polygon) {
  ClipperLib::Path path;
  for (const auto [x, y] : polygon)
    path.emplace_back(std::llround(x * kGridPerMm), std::llround(y * kGridPerMm));
  ClipperLib::Clipper clipper;
  clipper.AddPaths(area, ClipperLib::ptSubject, true);
  clipper.AddPath(path, ClipperLib::ptClip, true);
  clipper.Execute(how, area);
}

}  // namespace

std::string Groups(std::string_view words) {
  std::istringstream stream{std::string(words)};
  std::string text;
  for (std::string word; stream >> word;) text += word + "\n";
  return text;
}

std::string Dxf(std::string_view entities, std::string_view blocks) {
  const std::string block_section =
      blocks.empty() ? "" : fmt::format("0 SECTION 2 BLOCKS {} 0 ENDSEC", blocks);
  return Groups(fmt::format(
      "0 SECTION 2 HEADER 9 $INSUNITS 70 4 0 ENDSEC {} 0 SECTION 2 ENTITIES {} 0 ENDSEC 0 EOF",
      block_section, entities));
}

std::string LineWords(double x0, double y0, double x1, double y1) {
  return fmt::format(" 0 LINE 10 {} 20 {} 11 {} 21 {} ", x0, y0, x1, y1);
}

std::string PolylineWords(const Polygon& polygon, std::string_view more) {
  std::string words = fmt::format(" 0 LWPOLYLINE {} 90 {} 70 1 ", more, polygon.size());
  for (const auto [x, y] : polygon) words += fmt::format("10 {} 20 {} ", x, y);
  return words;
}

Polygon Rectangle(double x0, double y0, double x1, double y1) {
  return {{x0, y0}, {x1, y0}, {x1, y1}, {x0, y1}};
}

Polygon RegularPolygon(double x, double y, double radius, int corners) {
  Polygon polygon;
  for (int i = 0; i < corners; ++i) {
    const double angle = kFullTurn * i / corners;
    polygon.push_back({x + radius * std::cos(angle), y + radius * std::sin(angle)});
  }
  return polygon;
}

std::vector<Polygon> RandomRegion(Random& random) {
  const auto anywhere = [&] { return PlanePoint{random.Between(0, 50), random.Between(0, 50)}; };
  ClipperLib::Paths area;
  std::vector<PlanePoint> centres;
  for (int count = 2 + random.Below(4); count > 0; --count) {
    const PlanePoint centre = anywhere();
    Combine(area, ClipperLib::ctUnion, Blob(random, centre, random.Between(8, 18)));
    if (!centres.empty())
      Combine(area, ClipperLib::ctUnion, Neck(centres.back(), centre, random.Between(1, 6)));
    centres.push_back(centre);
  }
  for (int count = 1 + random.Below(8); count > 0; --count) {
    PlanePoint centre = centres[random.Below(static_cast<int>(centres.size()))];
    centre.first += random.Between(-8, 8);
    centre.second += random.Between(-8, 8);
    Combine(area, ClipperLib::ctDifference, Blob(random, centre, random.Scale(0.3, 6)));
    if (random.Chance(0.2)) Combine(area, ClipperLib::ctUnion, Blob(random, centre, 2.5));
  }
  Combine(area, ClipperLib::ctUnion, Rectangle(80, 0, 87, 7));  // Every tool fits somewhere.
  std::vector<Polygon> polygons;
  for (const ClipperLib::Path& path : area) {
    if (std::abs(ClipperLib::Area(path)) < 0.1 * kGridPerMm * kGridPerMm) continue;
    Polygon& polygon = polygons.emplace_back();
    for (const ClipperLib::IntPoint& point : path) {
      polygon.push_back(
          {static_cast<double>(point.X) / kGridPerMm, static_cast<double>(point.Y) / kGridPerMm});
    }
  }
  return polygons;
}

}  // namespace glidepath::testing
