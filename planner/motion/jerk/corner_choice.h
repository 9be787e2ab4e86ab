// Under a jerk limit, stopping at a sharp corner between long moves is quicker than rounding it.
#pragma once

#include "planner/model/move.h"
#include "planner/motion/jerk/jerk_rules.h"

namespace glidepath {

// An estimate that looks at these two moves alone. Either answer keeps every limit.
bool QuickerToStop(const Move& before, const Move& after, const JerkRules& rules);

}  // namespace glidepath
