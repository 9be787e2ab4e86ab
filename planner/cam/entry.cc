#include "planner/cam/entry.h"

#include <numbers>

#include "planner/base/fixed_math.h"

namespace glidepath::pocket {
namespace {

constexpr double kMostLaps = 500;
constexpr double kLongestRampLeg = 4;  // In diameters of the tool.
constexpr double kShortestRampLeg = 0.05;
constexpr double kLeastPartMm = 0.02;

// Out from the centre on a half circle, round, and back in on another.
Path Helix(Vec2 centre, double radius, double length) {
  const double half_turns = std::max(0.0, std::ceil(length / (std::numbers::pi * radius)) - 1);
  if (half_turns > 2 * kMostLaps) return {};
  constexpr Turn kTurn = Turn::kCounterClockwise;
  Vec2 out = {radius, 0};
  Path path = {{centre, centre + out, kTurn, centre + out * 0.5}};
  for (int i = 0; i < half_turns; ++i, out = out * -1)
    path.push_back({centre + out, centre - out, kTurn, centre});
  path.push_back({centre + out, centre, kTurn, centre + out * 0.5});
  return path;
}

// At least `length` of the stroke, if it is that long.
Path Beginning(const Stroke& stroke, double length) {
  Path path;
  for (const Cut& cut : stroke.cuts) {
    for (const Span& span : cut.path) {
      if (length <= 0) return path;
      const double whole = Length(span);
      const double part = std::max(length, kLeastPartMm);
      path.push_back(whole <= part ? span : Part(span, span.from, PointAlong(span, part / whole)));
      length -= whole;
    }
  }
  return path;
}

Path Ramp(const Stroke& stroke, double length, double diameter) {
  const double longest = Length(Beginning(stroke, kLongestRampLeg * diameter));
  const double laps = std::ceil(length / (2 * longest));
  if (longest < kShortestRampLeg * diameter || laps > kMostLaps) return {};
  const Path there = Beginning(stroke, length / (2 * laps));
  const Path back = Reversed(there);
  Path path;
  for (int lap = 0; lap < laps; ++lap) {
    path.insert(path.end(), there.begin(), there.end());
    path.insert(path.end(), back.begin(), back.end());
  }
  return path;
}

}  // namespace

Path Descent(const Stroke& stroke, double drop, const PocketOptions& options) {
  if (options.entry == PocketEntry::kPlunge) return {};
  const double length = drop / FixedTan(options.entry_angle_deg * std::numbers::pi / 180);
  if (options.entry == PocketEntry::kHelix && stroke.helix_radius > 0) {
    const Path helix = Helix(stroke.start(), stroke.helix_radius, length);
    if (!helix.empty()) return options.direction == CutDirection::kClimb ? helix : Reversed(helix);
  }
  return Ramp(stroke, length, *options.tool_diameter_mm);
}

}  // namespace glidepath::pocket
