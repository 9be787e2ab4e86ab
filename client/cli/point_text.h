// Points as a partition's table, or as Truchas's plot file.
#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "client/cli/number_printer.h"
#include "glidepath/v1/segments.pb.h"

namespace glidepath::cli {

class PointText {
 public:
  PointText() = default;
  // A plot file has a column for each of `flags_used`.
  PointText(bool plots, std::uint32_t flags_used) : plots_(plots), flags_used_(flags_used) {}

  [[nodiscard]] std::string Header() const;
  // The text is valid until the next call.
  absl::StatusOr<std::string_view> Rows(const v1::PointBatch& batch);

 private:
  char* PlotRow(const v1::PointBatch& batch, int row, char* out) const;
  char* PartitionRow(const v1::PointBatch& batch, int row, char* out);

  bool plots_ = false;
  std::uint32_t flags_used_ = 0;
  std::array<NumberPrinter, 4> columns_;
  std::string text_;
};

}  // namespace glidepath::cli
