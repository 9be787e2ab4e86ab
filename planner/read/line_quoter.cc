#include "planner/read/line_quoter.h"

#include "planner/base/characters.h"
#include "planner/base/text.h"

namespace glidepath {

bool LineQuoter::Step() {
  constexpr std::size_t kLongestLineBytes = 1000;
  constexpr std::size_t kQuotedBytes = 120;
  auto wanted = lines_.upper_bound(reader_.line());
  for (std::size_t bytes = 0; bytes < TextStream::kBlockBytes;) {
    const std::optional<std::string_view> line =
        wanted != lines_.end() ? reader_.Next() : std::nullopt;
    if (!line) return false;
    bytes += line->size() + 1;
    if (reader_.line() != wanted->first) continue;
    if (line->size() <= kLongestLineBytes) wanted->second = Shortened(Trimmed(*line), kQuotedBytes);
    ++wanted;
  }
  return true;
}

}  // namespace glidepath
