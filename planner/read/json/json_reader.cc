#include "planner/read/json/json_reader.h"

#include <fmt/core.h>

#include <algorithm>
#include <bitset>
#include <charconv>
#include <utility>

#include "planner/base/characters.h"
#include "planner/base/text.h"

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

bool JsonReader::Fail(std::string_view code, std::string message) {
  if (!std::exchange(failed_, true))
    fault_ = {.code = code, .source = line_, .message = std::move(message)};
  // With nothing left to look at, every later call fails too.
  exhausted_ = true;
  text_.clear();
  at_ = safe_end_ = 0;
  return false;
}

bool JsonReader::FailExpecting(std::string_view what) {
  const std::string_view rest = std::string_view{text_}.substr(at_);
  return Fail(
      code::kSyntax,
      rest.empty()
          ? fmt::format("expected {}, but the text ends; it may be cut short", what)
          : fmt::format("expected {} at {}", what, Quoted(rest.substr(0, rest.find('\n')))));
}

bool JsonReader::Refill() {
  if (exhausted_) return false;
  if (bytes_read() - item_start_ > kMaxItemBytes) {
    return Fail(code::kTooLarge,
                fmt::format("one command takes more than {} bytes", kMaxItemBytes));
  }
  consumed_ += at_;
  text_.erase(0, std::exchange(at_, 0));
  const absl::StatusOr<bool> appended = stream_.Append(text_);
  if (!appended.ok()) {
    status_ = appended.status();
    return Fail(code::kSyntax, "");
  }
  exhausted_ = !*appended;
  safe_end_ = text_.size() - (exhausted_ ? 0 : std::min(text_.size(), JsonNumber::kMaxBytes + 2));
  return true;
}

char JsonReader::LookFurther() {
  while (at_ < safe_end_ || Refill()) {
    std::size_t at = at_;
    for (; at < safe_end_ && (IsBlank(text_[at]) || text_[at] == '\n'); ++at) {
      line_ += text_[at] == '\n' ? 1 : 0;
    }
    at_ = at;
    if (at < safe_end_ && (text_[at] != '/' || !SkipComment())) break;
  }
  return text_[at_];
}

bool JsonReader::SkipComment() {
  const char second = text_[at_ + 1];
  if (second != '/' && second != '*') return false;
  if (!allows_comments_) return Fail(code::kSyntax, "comments are not allowed in this JSON text");
  const std::string_view closer = second == '/' ? "\n" : "*/";
  const Source first_line = line_;
  for (at_ += 2; at_ < safe_end_ || Refill();) {
    if (at_ >= safe_end_) continue;
    if (text_[at_] == '\n') ++line_;
    if (std::string_view{text_}.substr(at_++).starts_with(closer)) {
      at_ += closer.size() - 1;
      return true;
    }
  }
  if (second == '/') return !failed_;
  line_ = first_line;
  return Fail(code::kSyntax, "a comment is never closed; add */");
}

JsonReader::Kind JsonReader::Peek() {
  const char next = Look();
  if (next == '"') return Kind::kString;
  if (StartsNumber(next)) return Kind::kNumber;
  if (next == '{') return Kind::kObject;
  if (next == '[') return Kind::kArray;
  if (next == 't' || next == 'f') return Kind::kBool;
  return next == 'n' ? Kind::kNull : Kind::kOther;
}

bool JsonReader::Enter(Kind kind) {
  if (Peek() != kind) return FailExpecting(kind == Kind::kArray ? "'['" : "'{'");
  ++at_;
  just_entered_ = true;
  return true;
}

bool JsonReader::Next(char closer) {
  const bool first = std::exchange(just_entered_, false);
  const char next = Look();
  if (next == closer) {
    ++at_;
    return false;
  }
  if (first) return !failed_;
  if (next != ',') return FailExpecting(fmt::format("',' or '{}'", closer));
  ++at_;
  if (Look() == closer)
    return Fail(code::kSyntax, fmt::format("JSON allows no comma before '{}'; remove it", closer));
  return !failed_;
}

bool JsonReader::NextKey(std::string_view& key) {
  if (!Next('}') || !ReadString(key)) return false;
  if (text_[at_] != ':') {
    // Looking further may move the text that the key points into.
    key = scratch_ = std::string(key);
    if (Look() != ':') return FailExpecting("':'");
  }
  ++at_;
  return true;
}

bool JsonReader::ReadString(std::string_view& text) {
  if (Look() != '"') return FailExpecting("a string in double quotes");
  const char* const first = &text_[++at_];
  const char* cursor = first;
  while (IsPlainInString(*cursor)) ++cursor;
  if (*cursor != '"') return ReadEscapedString(text);
  text = {first, cursor};
  at_ += text.size() + 1;
  return true;
}

bool JsonReader::ReadEscapedString(std::string_view& text) {
  scratch_.clear();
  while (at_ < safe_end_ || Refill()) {
    if (at_ >= safe_end_) continue;
    const char next = text_[at_++];
    if (next == '"') {
      text = scratch_;
      return true;
    }
    if (IsPlainInString(next) || next == '\t') {
      scratch_ += next;
    } else if (next != '\\' || !ReadEscape()) {
      break;
    }
  }
  return Fail(code::kSyntax,
              "a string is not closed on its line, or holds a bad character or escape");
}

bool JsonReader::ReadEscape() {
  constexpr std::string_view kLetters = "\"\\/bfnrt";
  constexpr std::string_view kMeanings = "\"\\/\b\f\n\r\t";
  if (const std::size_t index = kLetters.find(text_[at_]); index != std::string_view::npos) {
    scratch_ += kMeanings[index];
    ++at_;
    return true;
  }
  const auto take_unit = [&](std::string_view prefix, unsigned& unit) {
    const std::string_view rest = std::string_view{text_}.substr(at_, prefix.size() + 4);
    if (!rest.starts_with(prefix) || rest.size() != prefix.size() + 4 ||
        std::from_chars(rest.begin() + prefix.size(), rest.end(), unit, 16).ptr != rest.end()) {
      return false;
    }
    at_ += rest.size();
    return true;
  };
  unsigned unit = 0;
  if (!take_unit("u", unit)) return false;
  if (unsigned low = 0; unit >> 10U == 0x36 && take_unit("\\u", low) && low >> 10U == 0x37) {
    unit = 0x10000 + ((unit & 0x3FFU) << 10U) + (low & 0x3FFU);
  }
  AppendUtf8(unit >> 11U == 0x1B ? 0xFFFD : unit, scratch_);
  return true;
}

bool JsonReader::ReadNumber(JsonNumber& number) {
  if (Peek() != Kind::kNumber) return FailExpecting("a number");
  const char* const first = &text_[at_];
  if (const char* const end = TakeJsonNumber(first, &text_[text_.size()], number)) {
    at_ += end - first;
    return true;
  }
  const std::string_view rest = std::string_view{text_}.substr(at_);
  return Fail(
      code::kBadNumber,
      fmt::format("{} is {}", Quoted(rest.substr(0, rest.find_first_of(",]} \t\n"))),
                  StartsWithJsonNumber(first) ? "too large a number"
                                              : "not a JSON number; write it like 1, -0.5 or 2e3"));
}

bool JsonReader::TakeWord(std::string_view word) {
  if (!std::string_view{text_}.substr(at_).starts_with(word)) return FailExpecting("a value");
  at_ += word.size();
  return true;
}

bool JsonReader::ReadBool(bool& value) {
  value = Look() == 't';
  return TakeWord(value ? "true" : "false");
}

bool JsonReader::SkipValue() {
  std::bitset<kMaxDepth> in_object;
  std::size_t depth = 0;
  std::string_view text;
  JsonNumber number;
  bool flag = false;
  do {
    const Kind kind = Peek();
    if (kind == Kind::kArray || kind == Kind::kObject) {
      if (depth == kMaxDepth)
        return Fail(code::kTooLarge, fmt::format("values nest more than {} deep", kMaxDepth));
      in_object[depth++] = kind == Kind::kObject;
      Enter(kind);
    } else if (kind == Kind::kString) {
      ReadString(text);
    } else if (kind == Kind::kNumber) {
      ReadNumber(number);
    } else {
      kind == Kind::kBool ? ReadBool(flag) : TakeWord("null");
    }
    while (depth > 0 && !(in_object[depth - 1] ? NextKey(text) : NextElement())) --depth;
  } while (depth > 0);
  return !failed_;
}

bool JsonReader::Finish() {
  BeginItem();
  Look();
  return at_ == text_.size() ? !failed_ : FailExpecting("the end of the text after the list");
}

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
