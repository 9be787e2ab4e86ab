// Classes of characters. The C library's versions of these depend on the locale.
//
// They know ASCII alone, so a document reads the same everywhere. A view that is returned points
// into the text that was given.
#pragma once

#include <algorithm>
#include <string>
#include <string_view>

namespace glidepath {

constexpr bool IsDigit(char c) { return c >= '0' && c <= '9'; }
constexpr bool IsBlank(char c) { return c == ' ' || c == '\t'; }
constexpr char Upper(char c) { return c >= 'a' && c <= 'z' ? static_cast<char>(c - 'a' + 'A') : c; }
constexpr bool IsLetter(char c) { return Upper(c) >= 'A' && Upper(c) <= 'Z'; }
constexpr bool IsNameCharacter(char c) { return IsLetter(c) || IsDigit(c) || c == '_'; }
constexpr bool StartsNumber(char c) { return IsDigit(c) || c == '.' || c == '-' || c == '+'; }

constexpr void SkipBlanks(std::string_view& text) {
  while (!text.empty() && IsBlank(text.front())) text.remove_prefix(1);
}

constexpr std::string_view Trimmed(std::string_view text) {
  SkipBlanks(text);
  while (!text.empty() && IsBlank(text.back())) text.remove_suffix(1);
  return text;
}

// Removes the first line and its end, and returns the line.
constexpr std::string_view TakeLine(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(text.size(), line.size() + 1));
  return line;
}

// `upper` is in upper case.
constexpr bool StartsInAnyCase(std::string_view text, std::string_view upper) {
  return std::ranges::equal(text.substr(0, upper.size()), upper, {}, Upper);
}

inline std::string UpperCased(std::string_view text) {
  std::string upper(text);
  std::ranges::transform(upper, upper.begin(), Upper);
  return upper;
}

}  // namespace glidepath
