// Segments as CSV, with numbers that read back exactly.
#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "client/cli/number_printer.h"
#include "planner/model/segment.h"

namespace glidepath::cli {

class SegmentCsv {
 public:
  explicit SegmentCsv(AxisSet axes);

  [[nodiscard]] std::string Header() const;
  // The text is valid until the next call.
  std::string_view Rows(const std::vector<Segment>& segments);

 private:
  std::vector<std::size_t> axes_;
  NumberPrinter time_;
  std::array<NumberPrinter, kAxisCount> positions_;
  std::array<NumberPrinter, kAxisCount> velocities_;
  std::string text_;
};

}  // namespace glidepath::cli
