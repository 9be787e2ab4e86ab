#include "planner/motion/path/path_rules.h"

namespace glidepath {
namespace {

constexpr double kCubicShare = 0.002;
constexpr double kLeastCubicMm = 2e-5;
constexpr double kExactChordShare = 0.4;
constexpr double kBlendChordShare = 0.04;
// Merging a curve turns it into a polyline, and spends tolerance that its corners then lack.
constexpr double kLightMergeShare = 0.1;
// Enough to rejoin a line that was cut up and rounded to four decimals.
constexpr double kRoundingShare = 0.2;

double TypicalAcross(const VectorLimit& acceleration) { return acceleration.Along(Vec{{1, 1, 0}}); }

}  // namespace

PathRules::PathRules(const Machine& machine, const PathControl& control, const PathOptions& options)
    : axes(machine.axes),
      limits(machine),
      line_acceleration(machine.axis_acceleration, machine.max_acceleration, kTopAcceleration),
      ramps(machine.programmed),
      kinematics(MakeKinematics(machine)),
      centripetal_acceleration(TypicalAcross(limits.acceleration)),
      stops_after_each_move(control.mode == PathMode::kExactStop),
      effort(options.effort) {
  const bool blends = control.mode == PathMode::kBlend;
  const bool bounded = !blends || control.tolerance_mm > 0;
  double corner = control.tolerance_mm > 0 ? std::max(control.tolerance_mm, kLeastToleranceMm)
                                           : kExactToleranceMm;
  if (!blends) corner = std::min(corner, kExactToleranceMm);
  const double merge = blends ? control.merge_tolerance_mm : 0;
  const double bound = std::max(corner, merge);
  const double exact = std::min(bound, kExactToleranceMm);

  cubic_mm = std::max(kCubicShare * corner, kLeastCubicMm * exact / kExactToleranceMm);
  const double usable = bound - cubic_mm;
  total_mm = bounded ? usable : kUnlimited;
  corner_mm = bounded ? std::min(corner, usable) : kUnlimited;
  chord_mm = std::max(kExactChordShare * exact, kBlendChordShare * corner);
  merge_mm = std::min(merge, 0.9 * usable);
  // A caller who counts moves for look-ahead means the program's, unless Q merges them.
  const bool rejoins = !stops_after_each_move && options.lookahead_moves == 0;
  rejoin_mm = rejoins || merge > 0 ? kRoundingShare * exact : 0;
  light_merge_mm = std::max(kLightMergeShare * merge, rejoin_mm);
  touches_each_move = !bounded && merge == 0;
  if (blends && bounded && (effort == Effort::kBest || merge > 0)) {
    smoothing_mm = effort == Effort::kBest ? corner_mm : std::min(merge, corner_mm);
  }
}

void PathRules::SetAcceleration(const VectorLimit& acceleration) {
  limits.acceleration = line_acceleration = acceleration;
  centripetal_acceleration = TypicalAcross(acceleration);
}

void PathRules::SetAside(double error_mm) {
  const double left =
      1 - error_mm / std::min(corner_mm, total_mm == kUnlimited ? kExactToleranceMm : total_mm);
  total_mm -= error_mm;
  corner_mm -= error_mm;
  chord_mm *= left;
  merge_mm *= left;
  smoothing_mm = std::min(smoothing_mm, corner_mm);
}

}  // namespace glidepath
