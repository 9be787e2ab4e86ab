#include "planner/output/commands/arc_pieces.h"

#include <numbers>

namespace glidepath {
namespace {

using std::numbers::pi;

// Rounding could turn an arc whose ends are closer into none, and a flatter one into a circle.
constexpr double kLeastGapMm = 0.01;
constexpr double kLeastBulgeMm = 1e-4;
// Controllers refuse smaller arcs, and those that count in single precision miss larger ones.
constexpr double kLeastRadiusMm = 0.01;
constexpr double kMostRadiusMm = 5000;

}  // namespace

ArcPieces::ArcPieces(const Move& arc, const ArcRules& rules) : whole_(arc) {
  const Arc& shape = *arc.arc;
  const auto [least_radius, radius] = std::minmax(shape.start_radius, shape.end_radius);
  const double sweep = std::abs(shape.sweep);
  double arcs = 1;
  if (rules.radius_slack_mm > 0)
    arcs = std::max(1.0, std::ceil((radius - least_radius) / rules.radius_slack_mm));
  if ((2 * pi - sweep / arcs) * radius < kLeastGapMm && sweep / arcs > pi)
    arcs = std::ceil(sweep / pi - 1e-9);

  const double bulge = least_radius * Square(sweep / arcs) / 8;
  as_chords_ = !(shape.plane == Plane::kXY ? rules.in_xy : rules.in_other_planes) ||
               bulge < kLeastBulgeMm || least_radius < kLeastRadiusMm || radius > kMostRadiusMm;
  // A chord over the angle t strays from its arc by less than r t^2 / 8.
  const double chord_angle = std::min(pi / 2, std::sqrt(8 * rules.tolerance_mm / radius));
  count_ = static_cast<std::uint64_t>(
      std::clamp(as_chords_ ? std::ceil(sweep / chord_angle) : arcs, 1.0, 1e12));
}

Move ArcPieces::operator[](std::uint64_t index) const {
  const double from = static_cast<double>(index) / static_cast<double>(count_);
  const double to = static_cast<double>(index + 1) / static_cast<double>(count_);
  Move piece = whole_;
  piece.start = PointAt(whole_, from);
  piece.end = PointAt(whole_, to);
  // The way there rests on the plan's belief in where the arc starts.
  piece.named_axes = index + 1 == count_ ? whole_.named_axes : 0;
  if (as_chords_) {
    piece.arc.reset();
    return piece;
  }
  const Arc& shape = *whole_.arc;
  const double growth = shape.end_radius - shape.start_radius;
  piece.arc->start_radius = shape.start_radius + growth * from;
  piece.arc->end_radius = shape.start_radius + growth * to;
  piece.arc->start_angle = shape.start_angle + shape.sweep * from;
  piece.arc->sweep = shape.sweep * (to - from);
  return piece;
}

}  // namespace glidepath
