// The comments and words of a line of G-code that a person may have written, in any case and
// spacing. It is for settings, preambles and the gateway. The readers of documents have their own
// scanners, which are quicker and refuse what their dialect does.
#pragma once

#include <initializer_list>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "planner/model/dialect.h"

namespace glidepath {

struct LinePart {
  std::string_view text;
  bool is_comment = false;  // One in parentheses, which are part of the text.
};

// The line's code and its comments in parentheses, up to the semicolon that starts a comment. A
// mill sees no semicolon within parentheses, and Klipper none within quotes.
std::vector<LinePart> PartsOf(std::string_view line, Dialect firmware);
std::string WithoutComments(std::string_view line, Dialect firmware);

struct CodeWord {
  [[nodiscard]] char letter() const { return text[0]; }
  [[nodiscard]] bool Is(char wanted, double value) const {
    return letter() == wanted && number == value;
  }
  // In its usual spelling, so "g01" gives "G1". Empty if it has no number.
  [[nodiscard]] std::string Code() const;

  std::string text;  // In upper case, and never empty.
  std::optional<double> number;
};

// Blanks and comments are passed over.
std::vector<CodeWord> CodeWordsOf(std::string_view line);

// The Code() of the first word. Empty for a macro.
std::string FirstCodeOf(std::string_view line);
bool IsOneOf(std::string_view code, std::initializer_list<std::string_view> codes);
// Whether any word of the line is one of these. A mill's line may have several codes.
bool HasCode(std::string_view line, std::initializer_list<std::string_view> codes);
// The number of the first word with that letter.
std::optional<double> NumberOf(const std::vector<CodeWord>& words, char letter);

}  // namespace glidepath
