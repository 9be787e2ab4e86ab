// Reads the short numbers that toolpaths are made of, eight characters at a time.
#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <cstring>

namespace glidepath {

// TakeShortDecimal() looks at no more than this.
inline constexpr std::size_t kShortDecimalBytes = 18;

struct DigitRun {
  std::uint64_t value;
  unsigned count;  // 8 means that there may be more, and that `value` is not to be used.
};

inline constexpr std::uint64_t kEachByte = 0x0101010101010101;

// Eight characters, the first in the lowest byte, with each digit as its value.
inline std::uint64_t DigitBytes(const char* text) {
  std::uint64_t bytes = 0;
  std::memcpy(&bytes, text, sizeof bytes);
  if constexpr (std::endian::native == std::endian::big) bytes = __builtin_bswap64(bytes);
  return bytes ^ '0' * kEachByte;
}

// Neighbours are joined into pairs, fours and the whole.
inline std::uint64_t JoinDigits(std::uint64_t bytes) {
  bytes = (bytes * (10 << 8U | 1U)) >> 8U & 0x00FF00FF00FF00FF;
  bytes = (bytes * (100 << 16U | 1U)) >> 16U & 0x0000FFFF0000FFFF;
  return (bytes * (std::uint64_t{10000} << 32U | 1U)) >> 32U;
}

// A loop over the digits would mispredict where most numbers end.
inline DigitRun LeadingDigits(const char* text) {
  const std::uint64_t bytes = DigitBytes(text);
  const std::uint64_t above_nine = (bytes | (bytes + 0x76 * kEachByte)) & 0x80 * kEachByte;
  const unsigned count = std::countr_zero(above_nine) / 8;
  // The last digit goes to the top byte.
  return {JoinDigits(bytes << 8U << (56 - 8 * count) % 64), count};
}

inline constexpr std::array<std::int64_t, 8> kWholePowersOfTen = {1,     10,     100,     1000,
                                                                  10000, 100000, 1000000, 10000000};

// Of the number with these digits before and after its point.
inline double ValueOf(bool is_negative, DigitRun whole, DigitRun fraction) {
  // Both are exact as doubles, so their quotient is the double nearest to the number.
  const std::int64_t power = kWholePowersOfTen[fraction.count];
  const auto digits = static_cast<std::int64_t>(whole.value * power + fraction.value);
  return static_cast<double>(digits) / static_cast<double>(is_negative ? -power : power);
}

// Takes a number such as -12.5, .5 or 3, with up to seven digits on each side of the point.
// Returns its end, or null for anything else.
inline const char* TakeShortDecimal(const char* text, double& value) {
  const bool is_negative = *text == '-';
  text += is_negative ? 1 : 0;
  const DigitRun whole = LeadingDigits(text);
  text += whole.count;
  DigitRun fraction = {0, 0};
  if (*text == '.') {
    fraction = LeadingDigits(text + 1);
    text += 1 + fraction.count;
  }
  if (whole.count == 8 || fraction.count == 8 || whole.count + fraction.count == 0) return nullptr;
  value = ValueOf(is_negative, whole, fraction);
  return text;
}

}  // namespace glidepath
