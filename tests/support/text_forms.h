// The forms in which editors and other systems save the same text.
#pragma once

#include <string>

#include "planner/model/options.h"

namespace glidepath::testing {

// Names each form of `clean` whose segments differ from its own. `clean` may hold no character
// beyond Latin-1. G-code is also tried without spaces.
std::string FormsThatPlanDifferently(const std::string& clean, bool is_gcode,
                                     const JobOptions& options = {});

}  // namespace glidepath::testing
