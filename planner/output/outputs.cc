// The table of output kinds. Nothing else in the planner asks which kind a job has.

#include <algorithm>
#include <array>

#include "planner/output/commands/gcode/gcode_output.h"
#include "planner/output/commands/jsontoolpath/packet_writer.h"
#include "planner/output/commands/makerbot/makerbot_output.h"
#include "planner/output/output.h"
#include "planner/output/points/point_output.h"
#include "planner/output/report/report_output.h"
#include "planner/output/segments/segment_output.h"

namespace glidepath {
namespace {

struct OutputRow {
  OutputKind kind = OutputKind::kSegments;
  OutputOpener* open = nullptr;
  absl::Status (*check_options)(const OutputOptions&) = nullptr;  // Null if it has none.
};

constexpr auto kOutputs = std::to_array<OutputRow>({
    {OutputKind::kSegments, OpenSegments},
    {OutputKind::kPlotFile, OpenPlotFile, CheckPlotFileOptions},
    {OutputKind::kPartition, OpenPartition, CheckPartitionOptions},
    {OutputKind::kGcode, OpenGcode, CheckWriterOptions},
    {OutputKind::kJsonToolpath, OpenJsonToolpath, CheckWriterOptions},
    {OutputKind::kMakerbot, OpenMakerbot, CheckWriterOptions},
    {OutputKind::kReport, OpenReport, CheckReportOptions},
});

absl::StatusOr<OutputRow> RowOf(OutputKind kind) {
  const auto* row = std::ranges::find(kOutputs, kind, &OutputRow::kind);
  if (row == kOutputs.end()) return absl::InvalidArgumentError("there is no such kind of output");
  return *row;
}

}  // namespace

absl::Status CheckOutputOptions(const OutputOptions& options) {
  const absl::StatusOr<OutputRow> row = RowOf(options.kind);
  return row.ok() && row->check_options != nullptr ? row->check_options(options) : row.status();
}

OpenedOutput OpenOutput(const OutputContext& context, Diagnostics& diagnostics) {
  const absl::StatusOr<OutputRow> row = RowOf(context.options.output.kind);
  if (!row.ok()) return row.status();
  return row->open(context, diagnostics);
}

}  // namespace glidepath
