#include "planner/read/truchas/namelist.h"

#include <fast_float/fast_float.h>
#include <fmt/core.h>

#include <charconv>
#include <cmath>

#include "planner/base/characters.h"
#include "planner/base/text.h"

namespace glidepath::truchas {
namespace {

constexpr std::string_view kSeparators = " \t\n,/!";
// More than any variable holds, so that one value too many can be reported.
constexpr std::size_t kMostValues = 8;

std::string_view FirstToken(std::string_view text) {
  return text.substr(0, text.find_first_of(kSeparators));
}

bool AtEndWord(std::string_view text) {
  return StartsInAnyCase(text, "&END") || StartsInAnyCase(text, "$END");
}

}  // namespace

bool NamelistReader::Fail(Source line, std::string message) {
  diagnostics_.Error(code::kSyntax, line, std::move(message));
  failed_ = true;
  return false;
}

void NamelistReader::SkipSpace() {
  while (!text_.empty() && (IsBlank(text_[0]) || text_[0] == '\n' || text_[0] == '!')) {
    if (text_[0] == '\n') ++line_;
    text_.remove_prefix(text_[0] == '!' ? std::min(text_.size(), text_.find('\n')) : 1);
  }
}

bool NamelistReader::Next(Assignment& assignment) {
  for (SkipSpace(); text_.starts_with(','); SkipSpace()) text_.remove_prefix(1);
  if (text_.starts_with('/') || AtEndWord(text_)) {
    text_.remove_prefix(text_[0] == '/' ? 1 : 4);
    return false;
  }
  if (text_.empty() || text_[0] == '&')
    return Fail(first_line_, "the TOOLPATH group is not terminated; end it with /");
  assignment = {.name = {}, .subscript = {}, .values = {}, .line = line_};
  if (TakeName(assignment)) return ReadValues(assignment);
  return Fail(assignment.line, fmt::format("expected a variable and '=' at {}; a group ends with /",
                                           Quoted(text_.substr(0, text_.find('\n')))));
}

// Takes "name(subscript) =", or else nothing.
bool NamelistReader::TakeName(Assignment& assignment) {
  NamelistReader ahead = *this;
  std::string_view& rest = ahead.text_;
  if (!IsLetter(rest[0])) return false;
  const auto size =
      static_cast<std::size_t>(std::ranges::find_if_not(rest, IsNameCharacter) - rest.begin());
  assignment.name = UpperCased(rest.substr(0, size));
  rest.remove_prefix(size);
  SkipBlanks(rest);
  if (rest.starts_with('(')) {
    const std::size_t close = rest.find_first_of(")\n");
    if (close == std::string_view::npos || rest[close] != ')') return false;
    assignment.subscript = rest.substr(1, close - 1);
    rest.remove_prefix(close + 1);
  }
  ahead.SkipSpace();
  if (!rest.starts_with('=')) return false;
  text_ = rest.substr(1);
  line_ = ahead.line_;
  return true;
}

bool NamelistReader::AtEndOfValues() const {
  Assignment ignored;
  return text_.empty() || text_[0] == '/' || text_[0] == '&' || AtEndWord(text_) ||
         NamelistReader(*this).TakeName(ignored);
}

bool NamelistReader::ReadValues(Assignment& assignment) {
  std::vector<NamelistValue>& values = assignment.values;
  bool after_value = false;
  for (SkipSpace(); !AtEndOfValues() && values.size() < kMostValues; SkipSpace()) {
    const bool comma = text_[0] == ',';
    if (comma) {
      text_.remove_prefix(1);
      if (!after_value) values.emplace_back();
    } else if (!ReadValue(values)) {
      return false;
    }
    after_value = !comma;
  }
  while (!values.empty() && values.back().kind == NamelistValue::Kind::kNull) values.pop_back();
  return true;
}

bool NamelistReader::ReadValue(std::vector<NamelistValue>& values) {
  std::size_t count = 0;
  const auto [after, error] = std::from_chars(text_.begin(), text_.end(), count);
  if (error == std::errc() && after != text_.end() && *after == '*' && count > 0) {
    text_ = {after + 1, text_.end()};
  } else {
    count = 1;
  }
  NamelistValue value = {.text = {}, .line = line_};
  if (text_.starts_with('\'') || text_.starts_with('"')) {
    if (!ReadString(value)) return false;
  } else if (value.text = FirstToken(text_); !value.text.empty()) {
    value.kind = NamelistValue::Kind::kBare;
    text_.remove_prefix(value.text.size());
  }
  values.insert(values.end(), std::min(count, kMostValues), value);
  return true;
}

// A doubled quote stands for one, and a line break for nothing.
bool NamelistReader::ReadString(NamelistValue& value) {
  value.kind = NamelistValue::Kind::kString;
  const char quote = text_[0];
  for (std::size_t i = 1; i < text_.size(); ++i) {
    if (text_[i] == quote && (++i == text_.size() || text_[i] != quote)) {
      text_.remove_prefix(i);
      return FirstToken(text_).empty() || AtEndWord(text_) ||
             Fail(line_,
                  fmt::format("{} follows the end of a string; double a quote that is part of it",
                              Quoted(FirstToken(text_))));
    }
    if (text_[i] == '\n') {
      ++line_;
    } else {
      value.text += text_[i];
    }
  }
  return Fail(value.line, "a string is never closed; add its quote");
}

std::optional<double> FortranReal(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  // The exponent's letter may be D or Q, or be left out before a sign.
  std::string plain;
  for (const char c : text) {
    if ((c == '+' || c == '-') && !plain.empty() && plain.back() != 'E') plain += 'E';
    plain += Upper(c) == 'D' || Upper(c) == 'Q' ? 'E' : Upper(c);
  }
  double value = 0;
  const char* const end = plain.data() + plain.size();
  const auto result = fast_float::from_chars(plain.data(), end, value);
  if (result.ec != std::errc() || result.ptr != end || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::optional<bool> FortranLogical(std::string_view text) {
  if (text.starts_with('.')) text.remove_prefix(1);
  if (!StartsInAnyCase(text, "T") && !StartsInAnyCase(text, "F")) return std::nullopt;
  return Upper(text[0]) == 'T';
}

}  // namespace glidepath::truchas
