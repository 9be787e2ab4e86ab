// Drawings, as a format whose operations cut their pockets.
#pragma once

#include "planner/read/reader.h"

namespace glidepath {

bool LooksLikeDxf(const TextSample& sample);
absl::StatusOr<Input> PrepareDxf(const ReadRequest& request);

}  // namespace glidepath
