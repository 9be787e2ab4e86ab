// Numbers in JSON's strict form.
#pragma once

#include <cstddef>

namespace glidepath {

struct JsonNumber {
  static constexpr std::size_t kMaxBytes = 500;

  double value = 0;
  bool is_integer = false;  // As written: with no point and no exponent.
};

// Takes a number from text that has a zero byte at `end`. Returns the number's end, or null if it
// is malformed or too large.
const char* TakeJsonNumber(const char* text, const char* end, JsonNumber& number);

// For text that ends in a zero byte.
bool StartsWithJsonNumber(const char* text);

}  // namespace glidepath
