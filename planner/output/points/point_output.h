// The outputs that are points along the plan, in Timeline::points. A plot file cuts each move into
// equal times (dt), and a partition cuts it into equal lengths (ds), as Truchas does.
#pragma once

#include "planner/output/output.h"

namespace glidepath {

inline constexpr double kMaxPoints = 1e8;

absl::Status CheckPlotFileOptions(const OutputOptions& options);
absl::Status CheckPartitionOptions(const OutputOptions& options);

// The spacing is the caller's, or else the document's. These fail if neither gives one.
OpenedOutput OpenPlotFile(const OutputContext& context, Diagnostics& diagnostics);
OpenedOutput OpenPartition(const OutputContext& context, Diagnostics& diagnostics);

}  // namespace glidepath
