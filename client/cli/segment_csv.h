// Segments as CSV, with numbers that read back exactly.
#pragma once

#include <array>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

#include "planner/model/segment.h"

namespace glidepath::cli {

class SegmentCsv {
 public:
  explicit SegmentCsv(AxisSet axes);

  [[nodiscard]] std::string Header() const;
  // The text is valid until the next call.
  std::string_view Rows(const std::vector<Segment>& segments);

 private:
  // Most values repeat the one before in their pair of columns, and printing is the main cost.
  class NumberPrinter {
   public:
    static constexpr std::size_t kMaxBytes = 32;

    // Writes a comma and the number. Needs room for kMaxBytes.
    char* Print(double value, char* out);

   private:
    double value_ = 0;
    std::array<char, kMaxBytes> text_ = {',', '0'};
    std::size_t size_ = 2;
  };

  std::vector<std::size_t> axes_;
  NumberPrinter time_;
  std::array<NumberPrinter, kAxisCount> positions_;
  std::array<NumberPrinter, kAxisCount> velocities_;
  std::string text_;
};

}  // namespace glidepath::cli
