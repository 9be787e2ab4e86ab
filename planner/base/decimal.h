// Numbers as G-code has them: in a fixed count of decimals, with no exponent or trailing zeros.
//
// Writers keep positions in whole units of the last decimal, so that rounding never adds up.
// `decimals` is from 0 to 6.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

namespace glidepath {

inline constexpr std::array<double, 7> kPowersOfTen = {1, 10, 100, 1e3, 1e4, 1e5, 1e6};
inline constexpr std::size_t kMaxDecimalBytes = 24;

// In whole units of the last decimal. Sums and differences of these are exact.
inline std::int64_t ToUnits(double value, int decimals) {
  const double scaled = std::clamp(value, -4e12, 4e12) * kPowersOfTen[decimals];
  return static_cast<std::int64_t>(scaled + std::copysign(0.5, scaled));
}

inline double FromUnits(std::int64_t units, int decimals) {
  return static_cast<double>(units) / kPowersOfTen[decimals];
}

// Needs room for kMaxDecimalBytes, and returns the end.
char* PrintUnits(std::int64_t units, int decimals, char* out);

std::string DecimalText(double value, int decimals = 6);

// Nothing, unless all of the text is one finite number.
std::optional<double> ParseNumber(std::string_view text);

}  // namespace glidepath
