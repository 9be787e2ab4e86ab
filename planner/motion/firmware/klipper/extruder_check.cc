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
    // An arc is longer than this, so it is only looked at more closely.
    if (Square(filament) > safe_ratio_squared_ * (Square(travel[kX]) + Square(travel[kY])))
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
  // An arc is taken as a line along its start.
  const Vec travel = move.arc ? DirectionAt(move, 0) * FeedLength(move) : move.end - move.start;
  const Block block =
      limits_.Measure(move.start, travel, move.feed, travel[kX] != 0 || travel[kY] != 0);
  const Axis extruder = travel[kE2] > travel[kE] ? kE2 : kE;
  const double ratio = block.direction[extruder];
  velocity_.Note(ratio * block.speed, machine_.axis_velocity[extruder], line);
  acceleration_.Note(ratio * block.acceleration, machine_.axis_acceleration[extruder], line);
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
