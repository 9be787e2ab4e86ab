#include "planner/base/decimal.h"

#include <charconv>
#include <cstring>

namespace glidepath {
namespace {

// Three digits, and how many of them come before their trailing zeros.
constexpr auto kTriples = [] {
  std::array<std::array<char, 4>, 1000> triples = {};
  for (int i = 0; i < 1000; ++i) {
    const int kept = 3 - (i % 10 == 0 ? 1 : 0) - (i % 100 == 0 ? 1 : 0);
    triples[i] = {static_cast<char>('0' + i / 100), static_cast<char>('0' + i / 10 % 10),
                  static_cast<char>('0' + i % 10), static_cast<char>(kept)};
  }
  return triples;
}();

}  // namespace

char* PrintUnits(std::int64_t units, int decimals, char* out) {
  // Six decimals always, so that every division is by a constant.
  constexpr std::array<std::uint64_t, 7> kToMillionths = {1000000, 100000, 10000, 1000, 100, 10, 1};
  if (units < 0) *out++ = '-';
  const std::uint64_t millionths =
      static_cast<std::uint64_t>(std::abs(units)) * kToMillionths[decimals];
  const std::uint64_t whole = millionths / 1000000;
  const auto fraction = static_cast<std::uint32_t>(millionths % 1000000);
  out = std::to_chars(out, out + kMaxDecimalBytes - 9, whole).ptr;
  if (fraction == 0) return out;
  *out = '.';
  std::memcpy(out + 1, kTriples[fraction / 1000].data(), 4);
  std::memcpy(out + 4, kTriples[fraction % 1000].data(), 4);
  return fraction % 1000 == 0 ? out + 1 + kTriples[fraction / 1000][3]
                              : out + 4 + kTriples[fraction % 1000][3];
}

std::string DecimalText(double value, int decimals) {
  std::array<char, kMaxDecimalBytes> text = {};
  return {text.data(), PrintUnits(ToUnits(value, decimals), decimals, text.data())};
}

std::optional<double> ParseNumber(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  double number = 0;
  const char* const end = text.data() + text.size();
  const auto [stop, fault] = std::from_chars(text.data(), end, number);
  if (fault != std::errc{} || stop != end || !std::isfinite(number)) return std::nullopt;
  return number;
}

}  // namespace glidepath
