// Turns a plan's responses into the bytes of the output file.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "client/cli/point_text.h"
#include "client/cli/segment_csv.h"
#include "glidepath/v1/planner_service.pb.h"

namespace glidepath::cli {

class PlanText {
 public:
  // `output` must outlive this.
  explicit PlanText(const v1::Output& output) : output_(output) {}

  // The text is valid until the next call, and while `response` lives.
  absl::StatusOr<std::string_view> For(const v1::PlanResponse& response);

 private:
  std::string Header(const v1::Summary& summary);

  const v1::Output& output_;
  std::string header_;
  SegmentCsv csv_{kLinearAxes};
  PointText points_;
  std::vector<Segment> segments_;
};

}  // namespace glidepath::cli
