#include "planner/motion/firmware/extruder_check.h"

#include <fmt/core.h>

#include <string>
#include <utility>

namespace glidepath {

ExtruderCheck::ExtruderCheck(Machine machine, Diagnostics& diagnostics)
    : machine_(std::move(machine)), diagnostics_(diagnostics) {
  FindSafeRatio();
}

void ExtruderCheck::Apply(const LimitChange& change) {
  double* const field = LimitField(machine_, change);
  if (field == nullptr || std::exchange(*field, change.value) == change.value) return;
  model_.reset();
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
  if (!model_) model_.emplace(machine_);
  Vec travel = move.end - move.start;
  if (move.arc) {
    // As a line along the arc's start.
    travel = DirectionAt(move, 0) * FeedLength(move);
  }
  const Stroke stroke = model_->Measure(travel, move.feed);
  const Axis extruder = travel[kE2] > travel[kE] ? kE2 : kE;
  const double ratio = stroke.direction[extruder];
  velocity_.Note(ratio * stroke.speed, machine_.axis_velocity[extruder], line);
  acceleration_.Note(ratio * stroke.acceleration, machine_.axis_acceleration[extruder], line);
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
