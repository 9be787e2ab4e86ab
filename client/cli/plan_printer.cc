#include "client/cli/plan_printer.h"

#include <algorithm>
#include <bit>
#include <charconv>
#include <vector>

#include "client/batch_decoder.h"

namespace glidepath::cli {
namespace {

class SegmentPrinter final : public PlanPrinter {
 public:
  explicit SegmentPrinter(const v1::Summary& summary) {
    AxisSet used;
    for (const int axis : summary.axes()) used.set(axis - v1::AXIS_X);
    for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
      if (used[axis]) axes_.push_back(axis);
    }
  }

  std::string Header() const override {
    std::string header = "source,kind,flags,t0,t1";
    for (const std::size_t axis : axes_) {
      header += fmt::format(",{0}0,{0}1,v{0}0,v{0}1", kAxisNames[axis]);
    }
    return header + "\n";
  }

  absl::StatusOr<std::string_view> Print(const v1::PlanResponse& response) override {
    static constexpr std::array<std::string_view, 3> kKindNames = {"rapid", "feed", "dwell"};
    if (absl::Status status = DecodeSegments(response.batch(), segments_); !status.ok())
      return status;
    const std::size_t max_row_bytes = (4 + 4 * axes_.size()) * NumberPrinter::kMaxBytes;
    text_.resize(std::max(text_.size(), segments_.size() * max_row_bytes));
    char* out = text_.data();
    for (const Segment& segment : segments_) {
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
    return std::string_view(text_.data(), out);
  }

  double StartTimeOf(const v1::PlanResponse& response) const override {
    return response.batch().start_time_s();
  }

 private:
  std::vector<std::size_t> axes_;
  NumberPrinter time_;
  std::array<NumberPrinter, kAxisCount> positions_;
  std::array<NumberPrinter, kAxisCount> velocities_;
  std::vector<Segment> segments_;
  std::string text_;
};

// A line for each point.
class PointPrinter : public PlanPrinter {
 public:
  explicit PointPrinter(const v1::Summary& summary) : start_time_s_(summary.start_time_s()) {}

  absl::StatusOr<std::string_view> Print(const v1::PlanResponse& response) final {
    constexpr std::size_t kMaxRowBytes = 8 * NumberPrinter::kMaxBytes;
    const v1::PointBatch& batch = response.points();
    const int rows = batch.times_s_size();
    if (batch.x_size() != rows || batch.y_size() != rows || batch.z_size() != rows ||
        !HasOwnColumns(batch, rows)) {
      return absl::DataLossError("a batch's columns do not fit together");
    }
    text_.resize(std::max(text_.size(), rows * kMaxRowBytes));
    char* out = text_.data();
    for (int row = 0; row < rows; ++row) {
      out = PrintRow(batch, row, out);
      *out++ = '\n';
    }
    return std::string_view(text_.data(), out);
  }

  double StartTimeOf(const v1::PlanResponse& response) const final {
    const auto& times_s = response.points().times_s();
    return times_s.empty() ? 0 : times_s[0] - start_time_s_;
  }

 private:
  // Whether the batch has what the format needs besides times and positions.
  virtual bool HasOwnColumns(const v1::PointBatch& /*batch*/, int /*rows*/) const { return true; }
  // Returns the end.
  virtual char* PrintRow(const v1::PointBatch& batch, int row, char* out) = 0;

  double start_time_s_;
  std::string text_;
};

// Fortran's ES15.7, where an exponent of three digits takes the place of its letter.
char* PrintFortran(double value, char* out) {
  constexpr int kWidth = 15;
  std::array<char, NumberPrinter::kMaxBytes> text{};
  char* end = std::to_chars(text.begin(), text.end(), value, std::chars_format::scientific, 7).ptr;
  char* const letter = std::find(text.begin(), end, 'e');
  *letter = 'E';
  if (end - letter > 4) end = std::copy(letter + 1, end, letter);
  return std::copy(text.begin(), end, std::fill_n(out, kWidth - (end - text.begin()), ' '));
}

class PlotFilePrinter final : public PointPrinter {
 public:
  explicit PlotFilePrinter(const v1::Summary& summary)
      : PointPrinter(summary), flags_used_(summary.flags_used()) {}

  std::string Header() const override {
    std::string header = "#  N  T  X  Y  Z";
    for (std::uint32_t left = flags_used_; left != 0; left &= left - 1) {
      header += fmt::format("  F{}", std::countr_zero(left));
    }
    return header + "\n";
  }

 private:
  bool HasOwnColumns(const v1::PointBatch& batch, int rows) const override {
    return batch.indices_size() == rows && batch.flags_size() == rows;
  }

  char* PrintRow(const v1::PointBatch& batch, int row, char* out) override {
    out = fmt::format_to(out, FMT_COMPILE("{}"), batch.indices(row));
    for (const double value : {batch.times_s(row), batch.x(row), batch.y(row), batch.z(row)}) {
      out = PrintFortran(value, out);
    }
    for (std::uint32_t left = flags_used_; left != 0; left &= left - 1) {
      *out++ = ' ';
      *out++ = (batch.flags(row) >> std::countr_zero(left) & 1U) != 0 ? '1' : '0';
    }
    return out;
  }

  std::uint32_t flags_used_;  // Each has a column.
};

class PartitionPrinter final : public PointPrinter {
 public:
  using PointPrinter::PointPrinter;

  std::string Header() const override { return "time\tx\ty\tz\n"; }

 private:
  char* PrintRow(const v1::PointBatch& batch, int row, char* out) override {
    out = columns_[0].Print(batch.times_s(row), out);
    out = columns_[1].PrintAfter('\t', batch.x(row), out);
    out = columns_[2].PrintAfter('\t', batch.y(row), out);
    return columns_[3].PrintAfter('\t', batch.z(row), out);
  }

  std::array<NumberPrinter, 4> columns_;
};

class ChunkPrinter final : public PlanPrinter {
 public:
  absl::StatusOr<std::string_view> Print(const v1::PlanResponse& response) override {
    return response.chunk().data();
  }

  double StartTimeOf(const v1::PlanResponse& response) const override {
    return response.chunk().start_time_s();
  }
};

}  // namespace

std::unique_ptr<PlanPrinter> NewSegmentPrinter(const v1::Summary& summary) {
  return std::make_unique<SegmentPrinter>(summary);
}

std::unique_ptr<PlanPrinter> NewPlotFilePrinter(const v1::Summary& summary) {
  return std::make_unique<PlotFilePrinter>(summary);
}

std::unique_ptr<PlanPrinter> NewPartitionPrinter(const v1::Summary& summary) {
  return std::make_unique<PartitionPrinter>(summary);
}

std::unique_ptr<PlanPrinter> NewChunkPrinter(const v1::Summary& /*summary*/) {
  return std::make_unique<ChunkPrinter>();
}

}  // namespace glidepath::cli
