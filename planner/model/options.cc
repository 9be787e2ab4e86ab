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

absl::Status CheckOptions(const JobOptions& options) {
  const PathOptions& path = options.path;
  absl::Status status = options.machine ? CheckMachine(*options.machine) : absl::OkStatus();
  status.Update(CheckRange("tolerance", path.tolerance_mm.value_or(0), 0));
  status.Update(CheckRange("merge tolerance", path.merge_tolerance_mm.value_or(0), 0));
  for (const double coordinate : options.start_position.value_or(Vec{}).values) {
    status.Update(CheckRange("start coordinate", coordinate, -kMaxMagnitude));
  }
  return status;
}

}  // namespace glidepath
