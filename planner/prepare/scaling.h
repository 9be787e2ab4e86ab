// The stage that applies the time and coordinate scale factors.
#pragma once

#include "planner/model/operation.h"
#include "planner/model/scale.h"

namespace glidepath {

// Everything that the document gives is scaled. The machine's limits and the caller's tolerances
// are not.
void ApplyScale(const Scale& scale, Operation& operation);

}  // namespace glidepath
