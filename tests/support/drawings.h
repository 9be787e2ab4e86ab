// Writes small DXF drawings and polygons, for tests.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "planner/model/move.h"
#include "tests/support/random.h"

namespace glidepath::testing {

using Polygon = std::vector<PlanePoint>;

// "0 LINE 10 1.5" gives a line for each word.
std::string Groups(std::string_view words);

// A drawing in mm, of entities and blocks given as words. Without blocks, the first entity's type
// is on line 16.
std::string Dxf(std::string_view entities, std::string_view blocks = "");

// These give words.
std::string LineWords(double x0, double y0, double x1, double y1);
std::string PolylineWords(const Polygon& polygon, std::string_view more = "");

Polygon Rectangle(double x0, double y0, double x1, double y1);
Polygon RegularPolygon(double x, double y, double radius, int corners);

// Contours that do not cross, within about 70 mm square: blobs with necks between them, islands,
// and pockets in those.
std::vector<Polygon> RandomRegion(Random& random);

}  // namespace glidepath::testing
