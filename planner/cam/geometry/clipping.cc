#include "planner/cam/geometry/clipping.h"

#include <array>
#include <polyclipping/clipper.hpp>
#include <utility>

#include "planner/base/fixed_math.h"

namespace glidepath::cam {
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

// Clipper holds some 200 bytes for each vertex, which are freed before the result is converted.
ClipperLib::Paths Difference(const Rings& area, const Rings& taken, const IntPoint& origin,
                             Budget& budget) {
  ClipperLib::Clipper clipper;
  if (!clipper.AddPaths(ToPaths(area, origin), ClipperLib::ptSubject, true)) return {};
  clipper.AddPaths(ToPaths(taken, origin), ClipperLib::ptClip, true);
  ClipperLib::Paths result;
  if (clipper.Execute(ClipperLib::ctDifference, result, ClipperLib::pftPositive)) return result;
  budget.Fail();
  return {};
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
std::vector<Polygon> Group(const ClipperLib::Paths& paths, const IntPoint& origin, Budget& budget) {
  struct Outer {
    const ClipperLib::Path* path;
    double area;
    Box box;
  };
  constexpr double kSpeckMm2 = 1e-6;
  std::vector<Outer> outers;
  std::vector<Polygon> pieces;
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

// Moves every edge sideways and joins the ends, into a ring that may cross itself. Each edge takes
// one turn from the winding number of the strip that it sweeps, and each round corner from its
// sector, so what is still wound afterwards is the offset area.
class RawOffset {
 public:
  // `shift` is to the left.
  RawOffset(const Rings& area, double shift, double tolerance)
      : shift_(shift), distance_(std::abs(shift)), tolerance_(tolerance) {
    for (const Ring& ring : area) Add(ring);
    crossing_work_ = CrossingWork();
  }

  // Whether so many edges cross that sorting them out would take far longer than their number says.
  [[nodiscard]] bool is_tangled() const {
    return !too_large() && crossing_work_ > std::max(2e7, 200 * static_cast<double>(points_));
  }

  std::vector<Polygon> Finish(Budget& budget) const {
    return budget.Spend(crossing_work_) ? Fill(rings_, budget) : std::vector<Polygon>{};
  }

 private:
  static constexpr std::size_t kMostPoints = 3 * kMaxPoints;

  [[nodiscard]] bool too_large() const { return points_ > kMostPoints; }

  void Add(Ring ring) {
    ring.erase(std::unique(ring.begin(), ring.end()), ring.end());
    while (ring.size() > 1 && ring.back() == ring.front()) ring.pop_back();
    if (ring.size() < 2) return;
    rings_.emplace_back();
    for (std::size_t i = 0; i < ring.size(); ++i) {
      const Vec2 in = ring[i] - ring[(i + ring.size() - 1) % ring.size()];
      AddCorner(ring[i], in, ring[(i + 1) % ring.size()] - ring[i], i == 0);
    }
  }

  void AddCorner(Vec2 corner, Vec2 in, Vec2 out, bool is_first) {
    const double in_length = Norm(in);
    const double out_length = Norm(out);
    const Vec2 before = Left(in) * (shift_ / in_length);
    const Vec2 after = Left(out) * (shift_ / out_length);
    const double sine = Cross(in, out) / (in_length * out_length);
    const double cosine = Dot(in, out) / (in_length * out_length);
    const auto mitre = [&] { return corner + (before + after) * (1 / (1 + cosine)); };
    if (sine * shift_ <= 0) {
      const double angle = FixedAtan2(std::abs(sine), cosine);
      if (angle < 0.5 && distance_ * angle * angle < 4 * tolerance_) return Put(mitre());
      const int chords = static_cast<int>(ChordsFor(distance_, angle, tolerance_));
      const double step = (shift_ > 0 ? -angle : angle) / chords;
      for (int i = 0; i < chords && !too_large(); ++i) Put(corner + Rotated(before, step * i));
      if (angle >= 0.5) Note(corner);
      return Put(corner + after);
    }
    // The strips overlap. A mitre counts the overlap once, which is right if both strips hold all
    // of it, and if not every corner of the ring does so. It saves most of the crossings.
    const double overlap = distance_ * std::abs(sine) / std::min(1.0, 1 + cosine);
    if (!is_first && cosine > -0.99 && overlap <= std::min(in_length, out_length))
      return Put(mitre());
    for (const Vec2 point : {corner + before, corner, corner + after}) Put(point);
    Note(corner);
  }

  void Note(Vec2 corner) {
    squares_.emplace_back(std::floor(corner.x / distance_), std::floor(corner.y / distance_));
  }

  void Put(Vec2 point) {
    if (++points_ <= kMostPoints) rings_.back().push_back(point);
  }

  // Corners that are nearer to each other than the distance send out edges that may all cross.
  double CrossingWork() {
    constexpr double kWorkPerPair = 100;
    std::ranges::sort(squares_);
    double work = too_large() ? Budget::kTotal : 0;
    for (std::size_t i = 0, first = 0; i < squares_.size(); ++i) {
      if (squares_[i] != squares_[first]) first = i;
      work += kWorkPerPair * static_cast<double>(i - first);
    }
    return work;
  }

  double shift_;
  double distance_;
  double tolerance_;
  Rings rings_;
  std::size_t points_ = 0;
  double crossing_work_ = 0;
  std::vector<std::pair<double, double>> squares_;  // Where the corners that cause crossings are.
};

// Offsets add up. On an edge that is rough at a far finer scale than the distance, a short one
// swallows most of the notches, whose edges would all cross each other in a long one.
std::vector<Polygon> OffsetInStages(const Rings& area, double shift, double tolerance,
                                    Budget& budget) {
  constexpr auto kShares = std::to_array({1.0 / 256, 3.0 / 256, 12.0 / 256, 48.0 / 256, 0.75});
  std::vector<Polygon> pieces = {area};
  for (const double share : kShares)
    pieces = RawOffset(AllRings(pieces), share * shift, tolerance / kShares.size()).Finish(budget);
  return pieces;
}

std::vector<Polygon> Offset(const Rings& area, double shift, double tolerance, Budget& budget) {
  if (const RawOffset whole(area, shift, tolerance); !whole.is_tangled())
    return whole.Finish(budget);
  return OffsetInStages(area, shift, tolerance, budget);
}

}  // namespace

std::vector<Polygon> Fill(const Rings& rings, Budget& budget) {
  return Subtract(rings, {}, budget);
}

std::vector<Polygon> Subtract(const Rings& area, const Rings& taken, Budget& budget) {
  const Box box = BoxOf(area);
  if (box.min.x > box.max.x ||
      !budget.Spend(SweepWork(area, taken) + JoinWork(area) + JoinWork(taken)))
    return {};
  const IntPoint origin = ToUnits(Between(box.min, box.max, 0.5));
  return Group(Difference(area, taken, origin, budget), origin, budget);
}

std::vector<Polygon> Shrink(const Rings& area, double distance, double tolerance, Budget& budget) {
  // Nothing can be left, and the edges would all cross in the middle to show it.
  const Box box = BoxOf(area);
  if (std::min(box.max.x - box.min.x, box.max.y - box.min.y) <= 2 * distance) return {};
  return Offset(area, distance, tolerance, budget);
}

std::vector<Polygon> Grow(const Rings& area, double distance, double tolerance, Budget& budget) {
  return Offset(area, -distance, tolerance, budget);
}

}  // namespace glidepath::cam
