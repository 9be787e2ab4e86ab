// The check, and its message, for an option that is a number.
#pragma once

#include <fmt/core.h>

#include <string_view>

#include "absl/status/status.h"
#include "planner/model/options.h"

namespace glidepath {

// The least that a scale factor or a spacing may be.
inline constexpr double kLeastFactor = 1e-30;

inline absl::Status CheckOptionRange(std::string_view name, double value, double low) {
  if (value >= low && value <= kMaxMagnitude) return absl::OkStatus();
  return absl::InvalidArgumentError(
      fmt::format("the {} is {}; it must be from {} to {}", name, value, low, kMaxMagnitude));
}

}  // namespace glidepath
