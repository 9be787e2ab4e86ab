#include "planner/model/options.h"

namespace glidepath {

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

}  // namespace glidepath
