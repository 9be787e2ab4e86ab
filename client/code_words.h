// The words of a line of G-code that a person may have written, in any case and spacing.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace glidepath {

struct CodeWord {
  [[nodiscard]] char letter() const { return text[0]; }
  [[nodiscard]] bool Is(char wanted, double value) const {
    return letter() == wanted && number == value;
  }

  std::string text;  // In upper case, and never empty.
  std::optional<double> number;
};

// Blanks, and comments in parentheses, are passed over.
std::vector<CodeWord> CodeWordsOf(std::string_view line);

}  // namespace glidepath
