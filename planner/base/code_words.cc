#include "planner/base/code_words.h"

#include <fmt/core.h>

#include <algorithm>

#include "planner/base/characters.h"
#include "planner/base/decimal.h"

namespace glidepath {
namespace {

// Of the comment in parentheses that `text` starts with. One that is not closed runs to the end.
std::size_t CommentSize(std::string_view text) {
  int depth = 0;
  for (std::size_t at = 0; at < text.size(); ++at) {
    if (text[at] == '(') ++depth;
    if (text[at] == ')' && --depth == 0) return at + 1;
  }
  return text.size();
}

// Klipper splits a macro's arguments as a shell does.
std::size_t UnquotedSemicolon(std::string_view line) {
  char quote = 0;
  for (std::size_t at = 0; at < line.size(); ++at) {
    const char next = line[at];
    if (next == '\\' && quote != '\'') {
      ++at;
    } else if (quote != 0) {
      if (next == quote) quote = 0;
    } else if (next == '"' || next == '\'') {
      quote = next;
    } else if (next == ';') {
      return at;
    }
  }
  return line.size();
}

}  // namespace

std::string CodeWord::Code() const { return number ? fmt::format("{}{}", letter(), *number) : ""; }

std::vector<LinePart> PartsOf(std::string_view line, Dialect firmware) {
  const bool is_printer = IsPrinterDialect(firmware);
  if (is_printer)
    line = line.substr(0, firmware == Dialect::kKlipper ? UnquotedSemicolon(line) : line.find(';'));
  std::vector<LinePart> parts;
  while (!line.empty() && (is_printer || line[0] != ';')) {
    const bool is_comment = line[0] == '(';
    const std::size_t size =
        is_comment ? CommentSize(line) : line.find_first_of(is_printer ? "(" : "(;");
    parts.push_back({line.substr(0, size), is_comment});
    line.remove_prefix(parts.back().text.size());
  }
  return parts;
}

std::string WithoutComments(std::string_view line, Dialect firmware) {
  std::string code;
  for (const LinePart& part : PartsOf(line, firmware)) {
    if (!part.is_comment) code += part.text;
  }
  return code;
}

std::vector<CodeWord> CodeWordsOf(std::string_view line) {
  std::string compact = UpperCased(WithoutComments(line, Dialect::kLinuxCnc));
  std::erase_if(compact, IsBlank);
  std::vector<CodeWord> words;
  for (std::string_view rest = compact; !rest.empty();) {
    const std::string_view word = rest.substr(0, rest.find_first_not_of("0123456789.+-", 1));
    words.push_back({std::string(word), ParseNumber(word.substr(1))});
    rest.remove_prefix(word.size());
  }
  return words;
}

std::string FirstCodeOf(std::string_view line) {
  // Without its blanks, "M117 50%" would be M11750.
  line = Trimmed(line);
  const std::vector<CodeWord> words = CodeWordsOf(line.substr(0, line.find_first_of(" \t", 2)));
  return words.empty() ? "" : words.front().Code();
}

bool IsOneOf(std::string_view code, std::initializer_list<std::string_view> codes) {
  return std::ranges::find(codes, code) != codes.end();
}

bool HasCode(std::string_view line, std::initializer_list<std::string_view> codes) {
  return std::ranges::any_of(CodeWordsOf(line), [codes](const CodeWord& word) {
    return (word.letter() == 'G' || word.letter() == 'M') && IsOneOf(word.Code(), codes);
  });
}

std::optional<double> NumberOf(const std::vector<CodeWord>& words, char letter) {
  const auto found = std::ranges::find(words, letter, &CodeWord::letter);
  return found == words.end() ? std::nullopt : found->number;
}

}  // namespace glidepath
