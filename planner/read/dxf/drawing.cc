#include "planner/read/dxf/drawing.h"

#include <charconv>

#include "planner/base/characters.h"
#include "planner/base/text.h"

namespace glidepath::dxf {
namespace {

// For the letters of western Europe, Greek and Russian, which all take two bytes.
char32_t Capital(char32_t letter) {
  const bool is_small = (letter >= U'à' && letter <= U'þ' && letter != U'÷') ||
                        (letter >= U'α' && letter <= U'ω' && letter != U'ς') ||
                        (letter >= U'а' && letter <= U'я');
  return is_small ? letter - 32 : letter;
}

// `text` is valid UTF-8.
std::string InCapitals(std::string_view text) {
  std::string capitals;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const auto lead = static_cast<unsigned char>(text[i]);
    if ((lead & 0xe0U) == 0xc0U) {
      const auto next = static_cast<unsigned char>(text[++i]);
      AppendUtf8(Capital((lead & 0x1fU) << 6U | (next & 0x3fU)), capitals);
    } else {
      capitals += Upper(text[i]);
    }
  }
  return capitals;
}

}  // namespace

std::string CanonicalName(std::string_view name) {
  constexpr std::string_view kEscape = "\\U+";
  constexpr std::size_t kEscapeBytes = 7;
  const std::string text = PrintableText(Trimmed(name));
  std::string plain;
  for (std::string_view rest = text; !rest.empty();) {
    std::uint32_t code_point = 0;
    if (rest.starts_with(kEscape) && rest.size() >= kEscapeBytes &&
        std::from_chars(rest.data() + kEscape.size(), rest.data() + kEscapeBytes, code_point, 16)
                .ptr == rest.data() + kEscapeBytes) {
      AppendUtf8(code_point, plain);
      rest.remove_prefix(kEscapeBytes);
    } else {
      plain += rest.front();
      rest.remove_prefix(1);
    }
  }
  return InCapitals(PrintableText(plain));
}

}  // namespace glidepath::dxf
