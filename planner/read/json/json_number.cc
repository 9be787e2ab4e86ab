#include "planner/read/json/json_number.h"

#include <fast_float/fast_float.h>

#include <cmath>

#include "planner/base/characters.h"
#include "planner/read/short_decimal.h"

namespace glidepath {
namespace {

bool SkipDigits(const char*& cursor) {
  const char* const first = cursor;
  while (IsDigit(*cursor)) ++cursor;
  return cursor != first;
}

bool EndsNumber(char next) { return !StartsNumber(next) && !IsLetter(next); }

// Moves past a number, and returns whether it has JSON's strict form.
bool ScanNumber(const char*& cursor, bool& is_integer) {
  if (*cursor == '-') ++cursor;
  if (*cursor == '0') {
    ++cursor;
  } else if (!SkipDigits(cursor)) {
    return false;
  }
  const char* const whole_end = cursor;
  if (*cursor == '.' && !SkipDigits(++cursor)) return false;
  if (Upper(*cursor) == 'E') {
    ++cursor;
    if (*cursor == '+' || *cursor == '-') ++cursor;
    if (!SkipDigits(cursor)) return false;
  }
  is_integer = cursor == whole_end;
  return EndsNumber(*cursor);
}

// For a number that is known to be well formed up to the first digit after its point.
const char* TakeLongFraction(const char* text, const char* end, double& value) {
  const auto [stop, error] = fast_float::from_chars(text, end, value);
  const bool is_fine = error == std::errc() && EndsNumber(*stop) && std::isfinite(value) &&
                       static_cast<std::size_t>(stop - text) <= JsonNumber::kMaxBytes;
  return is_fine ? stop : nullptr;
}

// For a fraction of eight digits or more, as a program prints a double.
const char* TakeFullDouble(const char* text, const char* end, DigitRun whole, const char* fraction,
                           double& value) {
  constexpr std::int64_t kEightDigits = 100'000'000;
  constexpr std::uint64_t kLargestExact = std::uint64_t{1} << 53U;
  const DigitRun rest = LeadingDigits(fraction + 8);
  if (rest.count == 8 || whole.count + rest.count > 10) return TakeLongFraction(text, end, value);
  const std::int64_t power = kWholePowersOfTen[rest.count];
  const std::uint64_t digits =
      (whole.value * kEightDigits + JoinDigits(DigitBytes(fraction))) * power + rest.value;
  const char* const stop = fraction + 8 + rest.count;
  if (digits > kLargestExact || !EndsNumber(*stop)) return TakeLongFraction(text, end, value);
  value = static_cast<double>(static_cast<std::int64_t>(digits)) /
          static_cast<double>((*text == '-' ? -kEightDigits : kEightDigits) * power);
  return stop;
}

// Gives null for what is rare or faulty.
const char* TakeCommonNumber(const char* text, const char* end, JsonNumber& number) {
  if (static_cast<std::size_t>(end - text) < kShortDecimalBytes + 8) return nullptr;
  const char* const first = *text == '-' ? text + 1 : text;
  const DigitRun whole = LeadingDigits(first);
  if (whole.count == 0 || whole.count == 8 || (whole.count > 1 && *first == '0')) return nullptr;
  const char* stop = first + whole.count;
  DigitRun fraction = {0, 0};
  number.is_integer = *stop != '.';
  if (!number.is_integer) {
    fraction = LeadingDigits(stop + 1);
    if (fraction.count == 0) return nullptr;
    if (fraction.count == 8) return TakeFullDouble(text, end, whole, stop + 1, number.value);
    stop += 1 + fraction.count;
  }
  number.value = ValueOf(first != text, whole, fraction);
  return EndsNumber(*stop) ? stop : nullptr;
}

}  // namespace

const char* TakeJsonNumber(const char* text, const char* end, JsonNumber& number) {
  if (const char* const stop = TakeCommonNumber(text, end, number)) return stop;
  const char* cursor = text;
  if (!ScanNumber(cursor, number.is_integer) ||
      static_cast<std::size_t>(cursor - text) > JsonNumber::kMaxBytes)
    return nullptr;
  fast_float::from_chars(text, cursor, number.value);
  const bool fits =
      number.is_integer ? std::abs(number.value) <= 0x1p63 : std::isfinite(number.value);
  return fits ? cursor : nullptr;
}

bool StartsWithJsonNumber(const char* text) {
  bool is_integer = false;
  return ScanNumber(text, is_integer);
}

}  // namespace glidepath
