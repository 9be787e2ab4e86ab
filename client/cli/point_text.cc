#include "client/cli/point_text.h"

#include <algorithm>
#include <bit>
#include <charconv>

namespace glidepath::cli {
namespace {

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

}  // namespace

std::string PointText::Header() const {
  if (!plots_) return "time\tx\ty\tz\n";
  std::string header = "#  N  T  X  Y  Z";
  for (std::uint32_t left = flags_used_; left != 0; left &= left - 1) {
    header += fmt::format("  F{}", std::countr_zero(left));
  }
  return header + "\n";
}

absl::StatusOr<std::string_view> PointText::Rows(const v1::PointBatch& batch) {
  constexpr std::size_t kMaxRowBytes = 8 * NumberPrinter::kMaxBytes;
  const int rows = batch.times_s_size();
  if (batch.x_size() != rows || batch.y_size() != rows || batch.z_size() != rows ||
      (plots_ && (batch.indices_size() != rows || batch.flags_size() != rows))) {
    return absl::DataLossError("a batch's columns do not fit together");
  }
  text_.resize(std::max(text_.size(), rows * kMaxRowBytes));
  char* out = text_.data();
  for (int row = 0; row < rows; ++row) {
    out = plots_ ? PlotRow(batch, row, out) : PartitionRow(batch, row, out);
    *out++ = '\n';
  }
  return std::string_view(text_.data(), out);
}

char* PointText::PlotRow(const v1::PointBatch& batch, int row, char* out) const {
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

char* PointText::PartitionRow(const v1::PointBatch& batch, int row, char* out) {
  out = columns_[0].Print(batch.times_s(row), out);
  out = columns_[1].PrintAfter('\t', batch.x(row), out);
  out = columns_[2].PrintAfter('\t', batch.y(row), out);
  return columns_[3].PrintAfter('\t', batch.z(row), out);
}

}  // namespace glidepath::cli
