// Writes a text as device commands, for tests.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>

#include "tests/support/expect.h"

namespace glidepath::testing {

inline Planned Written(std::string_view text, Dialect target, JobOptions options = {}) {
  options.output.kind = OutputKind::kGcode;
  options.output.commands.target = target;
  return Plan(text, options);
}

// The lines after the heading, as "G0 X1|M2|", or else the errors.
inline std::string Body(const Planned& plan) {
  if (!plan.valid) return plan.Errors();
  std::string text = plan.Text();
  for (const std::string_view heading :
       {"G21 G90 G91.1 G94 G17 G40\n", "G64 P0.0254 Q0.0254\n", ";FLAVOR:Marlin\n",
        ";FLAVOR:Klipper\n", "G21\nG90\n", "M83\n"}) {
    if (text.starts_with(heading)) text.erase(0, heading.size());
  }
  std::ranges::replace(text, '\n', '|');
  return text;
}

}  // namespace glidepath::testing
