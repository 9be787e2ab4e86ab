// Plans a few lines of CNC G-code, for tests.
#pragma once

#include <fmt/core.h>

#include <optional>
#include <string>

#include "tests/support/expect.h"

namespace glidepath::testing {

inline Planned Cnc(const std::string& lines, const std::optional<glidepath::Setup>& setup = {}) {
  return Plan(lines + "\nM2\n", {.dialect = Dialect::kLinuxCnc, .setup = setup});
}

// Where each move ends, as "1,2,0 1,2,-3".
inline std::string Ends(const std::string& lines,
                        const std::optional<glidepath::Setup>& setup = {}) {
  const Planned plan = Plan(lines + "\nM2\n", {.dialect = Dialect::kLinuxCnc,
                                               .setup = setup,
                                               .path = {.mode = PathMode::kExactStop},
                                               .output = {OutputKind::kPartition, 1e9}});
  const auto rounded = [](double value) { return std::round(value * 1000) / 1000 + 0.0; };
  std::string ends = plan.Errors();
  for (std::size_t i = 1; i < plan.points.size(); ++i) {
    const Point& point = plan.points[i];
    ends += fmt::format("{}{},{},{}", i > 1 ? " " : "", rounded(point.x), rounded(point.y),
                        rounded(point.z));
  }
  return ends;
}

}  // namespace glidepath::testing
