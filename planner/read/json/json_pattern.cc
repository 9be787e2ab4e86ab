#include "planner/read/json/json_pattern.h"

#include <algorithm>

namespace glidepath {

void JsonPattern::Complete(std::uint64_t begin, std::string_view text) {
  if (text.size() > kMaxBytes) return;
  text_ = text;
  begin_ = begin;
  line_ends_ = 0;
  for (std::size_t blank = 0; blank <= blanks_.size(); ++blank)
    line_ends_ += static_cast<std::uint32_t>(std::ranges::count(FixedText(blank), '\n'));
}

}  // namespace glidepath
