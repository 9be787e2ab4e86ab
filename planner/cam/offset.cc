#include "planner/cam/offset.h"

#include <array>
#include <utility>

#include "planner/base/fixed_math.h"
#include "planner/cam/clipping.h"

namespace glidepath::pocket {
namespace {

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

  std::vector<Piece> Finish(Budget& budget) const {
    return budget.Spend(crossing_work_) ? Fill(rings_, budget) : std::vector<Piece>{};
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
std::vector<Piece> OffsetInStages(const Rings& area, double shift, double tolerance,
                                  Budget& budget) {
  constexpr auto kShares = std::to_array({1.0 / 256, 3.0 / 256, 12.0 / 256, 48.0 / 256, 0.75});
  std::vector<Piece> pieces = {area};
  for (const double share : kShares)
    pieces = RawOffset(AllRings(pieces), share * shift, tolerance / kShares.size()).Finish(budget);
  return pieces;
}

std::vector<Piece> Offset(const Rings& area, double shift, double tolerance, Budget& budget) {
  if (const RawOffset whole(area, shift, tolerance); !whole.is_tangled())
    return whole.Finish(budget);
  return OffsetInStages(area, shift, tolerance, budget);
}

}  // namespace

std::vector<Piece> Shrink(const Rings& area, double distance, double tolerance, Budget& budget) {
  // Nothing can be left, and the edges would all cross in the middle to show it.
  const Box box = BoxOf(area);
  if (std::min(box.max.x - box.min.x, box.max.y - box.min.y) <= 2 * distance) return {};
  return Offset(area, distance, tolerance, budget);
}

std::vector<Piece> Grow(const Rings& area, double distance, double tolerance, Budget& budget) {
  return Offset(area, -distance, tolerance, budget);
}

}  // namespace glidepath::pocket
