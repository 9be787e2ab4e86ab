#include "planner/model/pocket.h"

#include <fmt/core.h>

#include <string_view>

namespace glidepath {
namespace {

constexpr double kLeastStepMm = 0.01;
constexpr double kLeastToolMm = 0.05;
constexpr double kMostToolMm = 1000;
constexpr double kMostHeightMm = 10000;
constexpr double kMostRate = 1e6;
constexpr double kMostDepthLayers = 10000;
constexpr std::size_t kMostLayerNames = 1000;

absl::Status CheckRange(std::string_view name, std::optional<double> value, double low, double high,
                        std::string_view unit) {
  if (!value || (*value >= low && *value <= high)) return absl::OkStatus();
  return absl::InvalidArgumentError(
      fmt::format("the {} is {}; it must be from {} to {} {}", name, *value, low, high, unit));
}

absl::Status CheckWidths(const PocketOptions& options) {
  const double diameter = options.tool_diameter_mm.value_or(kMostToolMm);
  absl::Status status = CheckRange("tool diameter", diameter, kLeastToolMm, kMostToolMm, "mm");
  status.Update(CheckRange("step-over", options.step_over_mm, kLeastStepMm, diameter,
                           "mm, and no more than the tool's diameter"));
  status.Update(CheckRange("stock to leave", options.stock_to_leave_mm, 0, kMostToolMm, "mm"));
  if (options.finish_mm != 0) {
    status.Update(CheckRange("finishing pass's width", options.finish_mm, kLeastStepMm,
                             diameter / 2, "mm, and no more than the tool's radius"));
  }
  status.Update(CheckRange("gap", options.gap_mm, 0.0001, 10, "mm"));
  if (options.offsets < 1 && options.offsets != PocketOptions::kAllOffsets) {
    status.Update(absl::InvalidArgumentError(
        fmt::format("the count of offsets is {}; it must be 1 or more, or -1 for the whole pocket",
                    options.offsets)));
  }
  return status;
}

absl::Status CheckHeights(const PocketOptions& options) {
  absl::Status status = CheckRange("depth", options.depth_mm, 0.001, kMostHeightMm, "mm below Z0");
  status.Update(CheckRange("step-down", options.step_down_mm, 0.001, kMostHeightMm, "mm"));
  if (options.step_down_mm && options.depth_mm > *options.step_down_mm * kMostDepthLayers) {
    status.Update(absl::InvalidArgumentError(
        fmt::format("a step-down of {} mm would take more than {} layers; raise it",
                    *options.step_down_mm, kMostDepthLayers)));
  }
  status.Update(CheckRange("safe height", options.safe_height_mm, 0.01, kMostHeightMm, "mm"));
  status.Update(CheckRange("entry angle", options.entry_angle_deg, 0.5, 60, "degrees"));
  return status;
}

}  // namespace

absl::Status CheckPocketOptions(const PocketOptions& options) {
  absl::Status status = CheckWidths(options);
  status.Update(CheckHeights(options));
  status.Update(CheckRange("feed", options.feed_mm_per_min, 1, kMostRate, "mm/min"));
  status.Update(CheckRange("plunge feed", options.plunge_feed_mm_per_min, 1, kMostRate, "mm/min"));
  status.Update(CheckRange("finish feed", options.finish_feed_mm_per_min, 1, kMostRate, "mm/min"));
  status.Update(CheckRange("spindle speed", options.spindle_rpm, 1, kMostRate, "rpm"));
  status.Update(CheckRange("spin-up time", options.spin_up_s, 0, 600, "s"));
  status.Update(CheckRange("tool number", options.tool_number, 0, kMostRate, "(0 is no change)"));
  if (options.layers.size() > kMostLayerNames) {
    status.Update(absl::InvalidArgumentError(
        fmt::format("at most {} of a drawing's layers can be named", kMostLayerNames)));
  }
  if (options.has_polygons() && !options.layers.empty())
    status.Update(absl::InvalidArgumentError("polygons have no layers to choose from"));
  return status;
}

}  // namespace glidepath
