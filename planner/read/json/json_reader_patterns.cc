// The part of JsonReader that compares a value with a pattern in place of parsing it.

#include "planner/base/characters.h"
#include "planner/read/json/json_reader.h"

namespace glidepath {
namespace {

// These rely on the null character after the text.
const char* PastPlain(const char* cursor) {
  while (IsPlainInString(*cursor)) ++cursor;
  return cursor;
}

const char* PastBlanks(const char* cursor, Source& lines) {
  for (; IsBlank(*cursor) || *cursor == '\n'; ++cursor) lines += *cursor == '\n' ? 1 : 0;
  return cursor;
}

// The inside of a list. Null unless it holds only strings without escapes.
const char* PastStrings(const char* cursor, Source& lines) {
  cursor = PastBlanks(cursor, lines);
  if (*cursor == ']') return cursor;
  while (*cursor == '"') {
    cursor = PastPlain(cursor + 1);
    if (*cursor != '"') break;
    cursor = PastBlanks(cursor + 1, lines);
    if (*cursor != ',') return cursor;
    cursor = PastBlanks(cursor + 1, lines);
  }
  return nullptr;
}

}  // namespace

void JsonReader::CompletePattern(std::uint64_t begin, JsonPattern& pattern) const {
  if (failed_ || begin < consumed_) return;
  pattern.Complete(begin, std::string_view{text_}.substr(begin - consumed_, bytes_read() - begin));
}

bool JsonReader::ReadLike(const JsonPattern& pattern, std::vector<Filling>& fillings) {
  if (!pattern.is_complete()) return false;
  const std::size_t blanks = pattern.blanks().size();
  fillings.resize(blanks);
  const char* const safe_end = &text_[safe_end_];
  const char* cursor = &text_[at_];
  Source lines = pattern.line_ends();
  for (std::size_t blank = 0;; ++blank) {
    const std::string_view fixed = pattern.FixedText(blank);
    if (safe_end - cursor < std::ssize(fixed) || std::string_view(cursor, fixed.size()) != fixed)
      return false;
    cursor += fixed.size();
    if (blank == blanks) break;
    const char* const first = cursor;
    const JsonPattern::Holds holds = pattern.blanks()[blank].holds;
    if (holds == JsonPattern::Holds::kNumber) {
      cursor = TakeJsonNumber(first, &text_[text_.size()], fillings[blank].number);
    } else {
      cursor = holds == JsonPattern::Holds::kString ? PastPlain(first) : PastStrings(first, lines);
    }
    if (cursor == nullptr) return false;
    fillings[blank].text = {first, cursor};
  }
  at_ = static_cast<std::size_t>(cursor - text_.data());
  line_ += lines;
  return true;
}

}  // namespace glidepath
