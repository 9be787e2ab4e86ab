// The plan itself as the output: cubic segments and timed events, in Timeline::segments and
// Timeline::events. Whoever sends them on cuts the timeline into batches that each fit a message.
#pragma once

#include <cstddef>

#include "planner/model/segment.h"
#include "planner/output/output.h"

namespace glidepath {

OpenedOutput OpenSegments(const OutputContext& context, Diagnostics& diagnostics);

inline constexpr std::size_t kDefaultBatchSegments = 1024;
inline constexpr std::size_t kMaxBatchSegments = 8192;

// Whether `pending` holds enough that what comes later cannot change the next batch.
bool HoldsFullBatch(const Timeline& pending, std::size_t max_segments);

// Moves the next batch from `pending` to `batch`. An event travels with the segment during which,
// or just before which, it happens; where events abound, a batch may hold them alone.
void CutBatch(Timeline& pending, std::size_t max_segments, Timeline& batch);

}  // namespace glidepath
