// Prints one column's numbers so that they read back exactly.
#pragma once

#include <fmt/compile.h>

#include <array>
#include <cstddef>
#include <cstring>

namespace glidepath::cli {

// Most values repeat the one before in their column, and printing is the main cost.
class NumberPrinter {
 public:
  static constexpr std::size_t kMaxBytes = 32;

  // Needs room for kMaxBytes, and returns the end.
  char* Print(double value, char* out) {
    if (value != value_) {
      value_ = value;
      size_ = static_cast<std::size_t>(fmt::format_to(text_.data(), FMT_COMPILE("{}"), value) -
                                       text_.data());
    }
    std::memcpy(out, text_.data(), kMaxBytes);
    return out + size_;
  }

  char* PrintAfter(char separator, double value, char* out) {
    *out = separator;
    return Print(value, out + 1);
  }

 private:
  double value_ = 0;
  std::array<char, kMaxBytes> text_ = {'0'};
  std::size_t size_ = 1;
};

}  // namespace glidepath::cli
