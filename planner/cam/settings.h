// What follows from the options and their defaults. All need the tool's diameter.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

#include "planner/model/pocket.h"

namespace glidepath::cam {

inline double FirstOffset(const PocketOptions& options) {
  return *options.tool_diameter_mm / 2 + options.stock_to_leave_mm;
}

// Loops a whole diameter apart would leave a film wherever they are not exact.
inline double StepOver(const PocketOptions& options) {
  constexpr double kLeastOverlapMm = 0.015;
  const double diameter = *options.tool_diameter_mm;
  return std::min(options.step_over_mm.value_or(0.4 * diameter), diameter - kLeastOverlapMm);
}

inline double StepDown(const PocketOptions& options) {
  return std::min(options.depth_mm, options.step_down_mm.value_or(options.depth_mm));
}

inline std::uint32_t DepthLayers(const PocketOptions& options) {
  return static_cast<std::uint32_t>(std::ceil(options.depth_mm / StepDown(options) - 1e-6));
}

// The Z of a layer's floor. Layers count from 1, and the floor of layer 0 is the stock's top.
inline double FloorOf(std::uint32_t layer, const PocketOptions& options) {
  return layer == DepthLayers(options) ? -options.depth_mm : 0 - layer * StepDown(options);
}

}  // namespace glidepath::cam
