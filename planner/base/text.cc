#include "planner/base/text.h"

#include <algorithm>
#include <array>
#include <cstddef>

namespace glidepath {
namespace {

struct Decoded {
  char32_t code_point;
  std::size_t size;
};

Decoded DecodeFirst(std::string_view text) {
  const auto lead = static_cast<unsigned char>(text[0]);
  const Decoded latin1 = {lead, 1};
  if (lead < 0xC2 || lead > 0xF4) return latin1;
  const std::size_t size = 2 + (lead >= 0xE0 ? 1 : 0) + (lead >= 0xF0 ? 1 : 0);
  if (text.size() < size) return latin1;
  char32_t code_point = lead & (0x7FU >> size);
  for (const char byte : text.substr(1, size - 1)) {
    const auto bits = static_cast<unsigned char>(byte);
    if ((bits & 0xC0U) != 0x80) return latin1;
    code_point = code_point << 6U | (bits & 0x3FU);
  }
  constexpr std::array<char32_t, 5> kSmallest = {0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code_point >= 0xD800 && code_point <= 0xDFFF;
  if (code_point < kSmallest[size] || code_point > 0x10FFFF || surrogate) return latin1;
  return {code_point, size};
}

}  // namespace

void AppendUtf8(char32_t code_point, std::string& text) {
  if (code_point < 0x80) {
    text.push_back(static_cast<char>(code_point));
    return;
  }
  unsigned trailing = 1 + (code_point >= 0x800 ? 1 : 0) + (code_point >= 0x10000 ? 1 : 0);
  text.push_back(static_cast<char>((0xFF80U >> trailing) | (code_point >> (6 * trailing))));
  while (trailing-- > 0) {
    text.push_back(static_cast<char>(0x80U | ((code_point >> (6 * trailing)) & 0x3FU)));
  }
}

std::string PrintableText(std::string_view text) {
  const auto plain = static_cast<std::size_t>(
      std::ranges::find_if(text, [](char c) { return c < ' ' || c > '~'; }) - text.begin());
  std::string printable(text.substr(0, plain));
  text.remove_prefix(plain);
  while (!text.empty()) {
    const auto [code_point, size] = DecodeFirst(text);
    const bool control = code_point < 0x20 || (code_point >= 0x7F && code_point < 0xA0);
    AppendUtf8(control ? U' ' : code_point, printable);
    text.remove_prefix(size);
  }
  return printable;
}

std::string Shortened(std::string_view text, std::size_t most_bytes) {
  std::size_t size = 0;
  while (size < text.size() && size < most_bytes) size += DecodeFirst(text.substr(size)).size;
  return PrintableText(text.substr(0, size)) + (size < text.size() ? "..." : "");
}

std::string Quoted(std::string_view text) {
  constexpr std::size_t kMostBytes = 48;
  return "'" + Shortened(text, kMostBytes) + "'";
}

}  // namespace glidepath
