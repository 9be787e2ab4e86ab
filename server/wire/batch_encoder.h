// Packs segments and events into a SegmentBatch.
#pragma once

#include "glidepath/v1/segments.pb.h"
#include "planner/model/segment.h"

namespace glidepath {

// Fills everything but the number and the resume token. `message` must be clear; reusing one keeps
// its memory.
void EncodeBatch(const Timeline& batch, AxisSet axes, v1::SegmentBatch& message);

}  // namespace glidepath
