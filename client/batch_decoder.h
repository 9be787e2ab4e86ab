// Unpacks a SegmentBatch.
//
// On the wire, segments are packed columns that leave out repeated values. Each batch can be
// decoded alone. Reuse one vector for a whole stream, to keep its memory.
#pragma once

#include <vector>

#include "absl/status/status.h"
#include "glidepath/v1/segments.pb.h"
#include "planner/model/segment.h"

namespace glidepath {

// Replaces `segments` with the batch's. An axis without a track is 0. Fails with DATA_LOSS if the
// columns do not fit together.
absl::Status DecodeSegments(const v1::SegmentBatch& batch, std::vector<Segment>& segments);

}  // namespace glidepath
