// Drawings, as a format whose operations cut their pockets.
#pragma once

#include "planner/read/reader.h"

namespace glidepath {

inline bool LooksLikeDxf(const TextSample&) { return false; }
inline absl::StatusOr<Input> PrepareDxf(const Arrival&) { return absl::UnimplementedError(""); }

}  // namespace glidepath
