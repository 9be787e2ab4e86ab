#include "client/code_words.h"

#include "client/machines/reading.h"
#include "planner/model/characters.h"

namespace glidepath {
namespace {

// In upper case, without blanks or comments.
std::string Compact(std::string_view code) {
  std::string compact;
  bool in_comment = false;
  for (const char c : code) {
    in_comment = in_comment || c == '(';
    if (!in_comment && !IsBlank(c)) compact += Upper(c);
    in_comment = in_comment && c != ')';
  }
  return compact;
}

}  // namespace

std::vector<CodeWord> CodeWordsOf(std::string_view line) {
  const std::string compact = Compact(line);
  std::vector<CodeWord> words;
  for (std::string_view rest = compact; !rest.empty();) {
    const std::string_view word = rest.substr(0, rest.find_first_not_of("0123456789.+-", 1));
    words.push_back({std::string(word), machines::ParseNumber(word.substr(1))});
    rest.remove_prefix(word.size());
  }
  return words;
}

}  // namespace glidepath
