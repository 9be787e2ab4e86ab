#include "planner/motion/firmware/klipper/extruder_check.h"

#include <fmt/core.h>

#include <string>
#include <utility>

namespace glidepath {

ExtruderCheck::ExtruderCheck(Machine machine, Diagnostics& diagnostics)
    : machine_(std::move(machine)), diagnostics_(diagnostics), limits_(machine_) {
  FindSafeRatio();
}

void ExtruderCheck::Add(const Operation& operation) {
  if (const Move* const move = std::get_if<Move>(&operation.action)) {
    const Vec travel = move->end - move->start;
    const double filament = std::max({0.0, travel[kE], travel[kE2]});
    // The chords of an arc in XY are alike, and together longer than this. In another plane, one of
    // them may hardly move along X or Y.
    const bool is_upright_arc = move->arc && move->arc->plane != Plane::kXY;
    const double xy_squared = is_upright_arc ? 0 : Square(travel[kX]) + Square(travel[kY]);
    if (Square(filament) > safe_ratio_squared_ * xy_squared)
      Judge(*move, operation.line > 0 ? operation.line : operation.source);
  } else if (const auto* change = std::get_if<LimitChange>(&operation.action)) {
    Apply(*change);
  }
}

void ExtruderCheck::Apply(const LimitChange& change) {
  double* const field = LimitField(machine_, change);
  if (field == nullptr || std::exchange(*field, change.value) == change.value) return;
  limits_are_stale_ = true;
  FindSafeRatio();
}

void ExtruderCheck::FindSafeRatio() {
  const auto ratio = [](const Vec& axes, double path, double top) {
    return std::min({axes[kE], axes[kE2], top}) / std::min({path, axes[kX] + axes[kY], top});
  };
  safe_ratio_squared_ = Square(
      std::min(ratio(machine_.axis_velocity, machine_.max_velocity, kTopVelocity),
               ratio(machine_.axis_acceleration, machine_.max_acceleration, kTopAcceleration)));
}

void ExtruderCheck::Judge(const Move& move, Source line) {
  if (std::exchange(limits_are_stale_, false)) limits_.SetLimits(machine_);
  const Axis extruder = move.end[kE2] - move.start[kE2] > move.end[kE] - move.start[kE] ? kE2 : kE;
  // Firmware runs an arc's chords, which are shorter than it and so take more filament per mm.
  // Of a long arc's, an even sample keeps this call short.
  constexpr std::uint64_t kMostChordsJudged = 256;
  const std::uint64_t count = move.arc ? CountMillimetreChords(move) : 1;
  const auto point = [&](std::uint64_t chords) {
    return PointAt(move, static_cast<double>(chords) / static_cast<double>(count));
  };
  MoveLimits asked;
  for (std::uint64_t i = 0; i < count; i += 1 + (count - 1) / kMostChordsJudged) {
    const Vec start = point(i);
    const Vec travel = point(i + 1) - start;
    if (FeedLength(travel) < kMinMoveLength) continue;
    const MotionBlock block =
        limits_.Measure(start, travel, move.feed, travel[kX] != 0 || travel[kY] != 0);
    asked.speed = std::max(asked.speed, block.direction[extruder] * block.speed);
    asked.acceleration =
        std::max(asked.acceleration, block.direction[extruder] * block.acceleration);
  }
  velocity_.Note(asked.speed, machine_.axis_velocity[extruder], line);
  acceleration_.Note(asked.acceleration, machine_.axis_acceleration[extruder], line);
}

void ExtruderCheck::Excess::Note(double asked, double allowed, Source at) {
  // A move that is held to the limit can round to just above it.
  if (asked <= allowed * (1 + 1e-9)) return;
  ++moves;
  if (asked / allowed <= value / limit) return;
  value = asked;
  limit = allowed;
  line = at;
}

void ExtruderCheck::Finish() {
  Report(velocity_, "mm/s");
  Report(acceleration_, "mm/s^2");
}

void ExtruderCheck::Report(const Excess& excess, std::string_view unit) {
  if (excess.moves == 0) return;
  const std::string others =
      excess.moves == 1 ? "" : fmt::format(" (the worst of {} such moves)", excess.moves);
  diagnostics_.Warn(
      code::kLimitPassed, excess.line,
      fmt::format("the move asks the extruder for {:g} {}, and its limit is {:g}{}; Klipper does "
                  "not slow a printing move for that, so neither does the plan; check its E",
                  excess.value, unit, excess.limit, others));
}

}  // namespace glidepath
