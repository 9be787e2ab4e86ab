// The report as the output: one HTML page that draws the plan, in Timeline::chunks.
//
// The second pass feeds its operations to a ProgramView and its segments to a PlanView. They append
// packed blocks to the page as they go, within a PageBudget. The facts, as JSON, come last.
#pragma once

#include "planner/output/output.h"

namespace glidepath {

absl::Status CheckReportOptions(const OutputOptions& options);
OpenedOutput OpenReport(const OutputContext& context, Diagnostics& diagnostics);

}  // namespace glidepath
