// The way down into the stock.
#pragma once

#include "planner/cam/toolpath.h"

namespace glidepath::pocket {

// A path from the stroke's start and back to it, long enough to sink by `drop` at the entry angle.
// It is empty for a plunge.
Path Descent(const Stroke& stroke, double drop, const PocketOptions& options);

}  // namespace glidepath::pocket
