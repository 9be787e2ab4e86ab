#include "planner/output/commands/gcode/comments.h"

#include <algorithm>
#include <string>

namespace glidepath {

void WriteInertText(std::string_view opening, std::string_view text, std::string_view closing,
                    CommandText& out) {
  // Leaves room for a line number and a checksum in the shortest line buffer.
  constexpr std::size_t kWidth = 64;
  constexpr std::string_view kActive = "()!?~;*%#\\\"$@{}";
  do {
    const std::size_t blank = text.rfind(' ', kWidth - 1);
    const std::size_t size = text.size() > kWidth && blank != std::string_view::npos
                                 ? blank + 1
                                 : std::min(kWidth, text.size());
    std::string line{text.substr(0, size)};
    text.remove_prefix(size);
    std::ranges::replace_if(
        line,
        [&](char c) { return c < ' ' || c > '~' || kActive.find(c) != std::string_view::npos; },
        ' ');
    line.erase(line.find_last_not_of(' ') + 1);
    out.Add(opening);
    out.Add(line);
    out.AddLine(closing);
  } while (!text.empty());
}

}  // namespace glidepath
