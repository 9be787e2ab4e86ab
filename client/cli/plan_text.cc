#include "client/cli/plan_text.h"

#include "client/batch_decoder.h"

namespace glidepath::cli {

absl::StatusOr<std::string_view> PlanText::For(const v1::PlanResponse& response) {
  if (response.has_chunk()) return response.chunk().data();
  if (response.has_points()) return points_.Rows(response.points());
  if (response.has_summary()) return header_ = Header(response.summary());
  if (!response.has_batch()) return "";
  if (absl::Status status = DecodeSegments(response.batch(), segments_); !status.ok())
    return status;
  return csv_.Rows(segments_);
}

std::string PlanText::Header(const v1::Summary& summary) {
  if (output_.has_plotfile() || output_.has_partition()) {
    points_ = PointText(output_.has_plotfile(), summary.flags_used());
    return points_.Header();
  }
  if (output_.kind_case() != v1::Output::KIND_NOT_SET && !output_.has_segments()) return "";
  AxisSet axes;
  for (const int axis : summary.axes()) axes.set(axis - v1::AXIS_X);
  csv_ = SegmentCsv(axes);
  return csv_.Header();
}

}  // namespace glidepath::cli
