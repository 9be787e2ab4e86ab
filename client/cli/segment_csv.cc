#include "client/cli/segment_csv.h"

#include <fmt/compile.h>

namespace glidepath::cli {
namespace {

constexpr std::array<std::string_view, 3> kKindNames = {"rapid", "feed", "dwell"};

}  // namespace

SegmentCsv::SegmentCsv(AxisSet axes) {
  for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
    if (axes[axis]) axes_.push_back(axis);
  }
}

std::string SegmentCsv::Header() const {
  std::string header = "source,kind,flags,t0,t1";
  for (const std::size_t axis : axes_) {
    header += fmt::format(",{0}0,{0}1,v{0}0,v{0}1", kAxisNames[axis]);
  }
  return header + "\n";
}

std::string_view SegmentCsv::Rows(const std::vector<Segment>& segments) {
  const std::size_t max_row_bytes = (4 + 4 * axes_.size()) * NumberPrinter::kMaxBytes;
  text_.resize(std::max(text_.size(), segments.size() * max_row_bytes));
  char* out = text_.data();
  for (const Segment& segment : segments) {
    out = fmt::format_to(out, FMT_COMPILE("{},{},{}"), segment.source,
                         kKindNames[static_cast<std::size_t>(segment.kind)], segment.flags);
    out = time_.PrintAfter(',', segment.start_time_s, out);
    out = time_.PrintAfter(',', segment.end_time_s, out);
    for (const std::size_t axis : axes_) {
      out = positions_[axis].PrintAfter(',', segment.start_position[axis], out);
      out = positions_[axis].PrintAfter(',', segment.end_position[axis], out);
      out = velocities_[axis].PrintAfter(',', segment.start_velocity[axis], out);
      out = velocities_[axis].PrintAfter(',', segment.end_velocity[axis], out);
    }
    *out++ = '\n';
  }
  return {text_.data(), out};
}

}  // namespace glidepath::cli
