// The offset strategy: clears each pocket from the inside out, in loops parallel to its walls.
#pragma once

#include "planner/cam/strategy.h"

namespace glidepath::cam {

std::unique_ptr<CutStrategy> MakeOffsetStrategy(std::vector<Curve> curves,
                                                const CutContext& context);

}  // namespace glidepath::cam
