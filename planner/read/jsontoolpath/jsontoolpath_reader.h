// The reader for MakerBot's JsonToolpath.
#pragma once

#include "planner/read/reader.h"

namespace glidepath {

bool LooksLikeJsonToolpath(const TextSample& sample);
absl::StatusOr<Input> PrepareJsonToolpath(const ReadRequest& request);

}  // namespace glidepath
