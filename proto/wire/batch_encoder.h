// Packs segments and events, or points, into columns.
#pragma once

#include <span>

#include "glidepath/v1/segments.pb.h"
#include "planner/model/segment.h"

namespace glidepath {

// Fills everything but the number and the resume token. `message` must be clear; reusing one keeps
// its memory.
void EncodeBatch(const Timeline& batch, AxisSet axes, v1::SegmentBatch& message);
void EncodePoints(std::span<const Point> points, bool plots, v1::PointBatch& message);

}  // namespace glidepath
