#include "planner/read/dxf/drawing.h"

#include <charconv>

#include "planner/model/text.h"
#include "planner/read/characters.h"

namespace glidepath::dxf {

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
  return UpperCased(PrintableText(plain));
}

}  // namespace glidepath::dxf
