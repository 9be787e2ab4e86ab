#include "planner/cam/clipping.h"

#include <polyclipping/clipper.hpp>
#include <utility>

namespace glidepath::pocket {
namespace {

using ClipperLib::IntPoint;

constexpr double kUnitsPerMm = 10000;
constexpr double kWorkPerVertex = 60;

IntPoint ToUnits(Vec2 point) {
  return {std::llround(point.x * kUnitsPerMm), std::llround(point.y * kUnitsPerMm)};
}

Vec2 ToMm(const IntPoint& point) {
  return {static_cast<double>(point.X) / kUnitsPerMm, static_cast<double>(point.Y) / kUnitsPerMm};
}

// Clipper finds areas and slopes in doubles, so it is given coordinates near zero.
ClipperLib::Paths ToPaths(const Rings& rings, const IntPoint& origin) {
  ClipperLib::Paths paths;
  for (const Ring& ring : rings) {
    ClipperLib::Path& path = paths.emplace_back();
    path.reserve(ring.size());
    for (const Vec2 point : ring) {
      const IntPoint units = ToUnits(point);
      path.emplace_back(units.X - origin.X, units.Y - origin.Y);
    }
  }
  return paths;
}

// Clipper stops at the height of every vertex, and there looks at each edge that passes.
double SweepWork(const Rings& subject, const Rings& clip) {
  std::vector<double> heights;
  for (const Rings* rings : {&subject, &clip}) {
    for (const Ring& ring : *rings) {
      for (const Vec2 point : ring) heights.push_back(std::round(point.y * kUnitsPerMm));
    }
  }
  double work = kWorkPerVertex * static_cast<double>(heights.size());
  std::ranges::sort(heights);
  heights.erase(std::unique(heights.begin(), heights.end()), heights.end());
  const auto rank = [&](Vec2 point) {
    return std::ranges::lower_bound(heights, std::round(point.y * kUnitsPerMm)) - heights.begin();
  };
  for (const Rings* rings : {&subject, &clip}) {
    for (const Ring& ring : *rings) {
      auto last = ring.empty() ? 0 : rank(ring.back());
      for (const Vec2 point : ring) {
        const auto next = rank(point);
        work += static_cast<double>(std::abs(next - std::exchange(last, next)));
      }
    }
  }
  return work;
}

// At each peak of a ring, Clipper joins two chains, and first walks both to find their lowest
// points.
double JoinWork(const Rings& rings) {
  constexpr double kWorkPerPeakAndVertex = 1.0 / 16;
  double work = 0;
  for (const Ring& ring : rings) {
    double peaks = 0;
    for (std::size_t i = 2; i < ring.size(); ++i) {
      if (ring[i - 1].y > ring[i - 2].y && ring[i - 1].y >= ring[i].y) ++peaks;
    }
    work += kWorkPerPeakAndVertex * peaks * static_cast<double>(ring.size());
  }
  return work;
}

bool Encloses(const ClipperLib::Path& outer, const ClipperLib::Path& hole, Budget& budget) {
  for (const IntPoint& point : hole) {
    if (!budget.Spend(static_cast<double>(outer.size()) / 4)) break;
    const int inside = ClipperLib::PointInPolygon(point, outer);
    if (inside >= 0) return inside == 1;  // Else it is on the ring, and tells nothing.
  }
  return true;
}

// Gives each hole to the smallest ring round it. Clipper's own tree can err where rings touch.
std::vector<Piece> Group(const ClipperLib::Paths& paths, const IntPoint& origin, Budget& budget) {
  struct Outer {
    const ClipperLib::Path* path;
    double area;
    Box box;
  };
  constexpr double kSpeckMm2 = 1e-6;
  std::vector<Outer> outers;
  std::vector<Piece> pieces;
  std::vector<std::pair<const ClipperLib::Path*, Ring>> holes;
  for (const ClipperLib::Path& path : paths) {
    Ring ring;
    ring.reserve(path.size());
    for (const IntPoint& p : path) ring.push_back(ToMm({p.X + origin.X, p.Y + origin.Y}));
    const double area = Area(ring);
    // Rounding leaves specks and hairs where many edges cross.
    if (std::abs(area) < std::max(kSpeckMm2, Perimeter(ring) * kLatticeMm / 2)) continue;
    if (area < 0) {
      holes.emplace_back(&path, std::move(ring));
    } else {
      outers.push_back({&path, area, BoxOf(ring)});
      pieces.push_back({std::move(ring)});
    }
  }
  for (auto& [path, ring] : holes) {
    if (!budget.Spend(static_cast<double>(outers.size()))) return {};
    const double area = -Area(ring);
    const Outer* best = nullptr;
    for (const Outer& outer : outers) {
      if (outer.area < area || outer.box.DistanceTo(ring[0]) > 0) continue;
      if (best != nullptr && best->area <= outer.area) continue;
      if (outers.size() == 1 || Encloses(*outer.path, *path, budget)) best = &outer;
    }
    if (best == nullptr) {
      budget.Fail();
      return {};
    }
    pieces[best - outers.data()].push_back(std::move(ring));
  }
  return pieces;
}

}  // namespace

std::vector<Piece> Fill(const Rings& rings, Budget& budget) { return Subtract(rings, {}, budget); }

std::vector<Piece> Subtract(const Rings& area, const Rings& taken, Budget& budget) {
  const Box box = BoxOf(area);
  if (box.min.x > box.max.x ||
      !budget.Spend(SweepWork(area, taken) + JoinWork(area) + JoinWork(taken)))
    return {};
  const IntPoint origin = ToUnits(Between(box.min, box.max, 0.5));
  ClipperLib::Clipper clipper;
  if (!clipper.AddPaths(ToPaths(area, origin), ClipperLib::ptSubject, true)) return {};
  clipper.AddPaths(ToPaths(taken, origin), ClipperLib::ptClip, true);
  ClipperLib::Paths result;
  if (!clipper.Execute(ClipperLib::ctDifference, result, ClipperLib::pftPositive)) {
    budget.Fail();
    return {};
  }
  return Group(result, origin, budget);
}

}  // namespace glidepath::pocket
