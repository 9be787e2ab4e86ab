#include "planner/model/options.h"

#include <fmt/core.h>

#include <string_view>

namespace glidepath {
namespace {

absl::Status CheckRange(std::string_view name, double value, double low) {
  if (value >= low && value <= kMaxMagnitude) return absl::OkStatus();
  return absl::InvalidArgumentError(
      fmt::format("the {} is {}; it must be from {} to {}", name, value, low, kMaxMagnitude));
}

}  // namespace

PathControl PathOptions::FirstControl(const Machine& machine) const {
  const double tolerance =
      overrides_mode() ? tolerance_mm.value_or(0) : machine.default_tolerance_mm;
  return {.mode = mode.value_or(PathMode::kBlend),
          .tolerance_mm = tolerance,
          .merge_tolerance_mm = merge_tolerance_mm.value_or(tolerance)};
}

std::optional<PathControl> PathOptions::Resolve(PathControl programmed) const {
  if (overrides_mode()) return std::nullopt;
  programmed.merge_tolerance_mm = merge_tolerance_mm.value_or(programmed.merge_tolerance_mm);
  return programmed;
}

absl::Status CheckOptions(const JobOptions& options) {
  const PathOptions& path = options.path;
  absl::Status status = options.machine ? CheckMachine(*options.machine) : absl::OkStatus();
  status.Update(CheckRange("tolerance", path.tolerance_mm.value_or(0), 0));
  status.Update(CheckRange("merge tolerance", path.merge_tolerance_mm.value_or(0), 0));
  for (const double coordinate : options.start_position.value_or(Vec{}).values) {
    status.Update(CheckRange("start coordinate", coordinate, -kMaxMagnitude));
  }
  status.Update(CheckCommandOptions(options.output.commands));
  constexpr std::size_t kMaxTitleBytes = 256;
  if (options.output.title.size() > kMaxTitleBytes) {
    status.Update(absl::InvalidArgumentError(
        fmt::format("a report's title may have up to {} bytes", kMaxTitleBytes)));
  }
  if (const std::optional<Restart>& restart = options.restart) {
    status.Update(
        CheckRange("place to restart at", restart->at, restart->by == Restart::By::kTime ? 0 : 1));
  }
  constexpr double kLeastFactor = 1e-30;
  status.Update(CheckRange("time scale", options.time_scale.value_or(1), kLeastFactor));
  status.Update(CheckRange("coordinate scale", options.coord_scale.value_or(1), kLeastFactor));
  status.Update(CheckRange(options.output.kind == OutputKind::kPlotFile ? "dt" : "ds",
                           options.output.spacing.value_or(1), kLeastFactor));
  if (!std::isfinite(options.start_time.value_or(0)))
    status.Update(absl::InvalidArgumentError("the start time must be finite"));
  status.Update(CheckPocketOptions(options.pocket));
  if (options.setup) status.Update(CheckSetup(*options.setup));
  return status;
}

}  // namespace glidepath
