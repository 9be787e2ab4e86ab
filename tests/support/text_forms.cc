#include "tests/support/text_forms.h"

#include <algorithm>
#include <map>

#include "tests/support/planning.h"

namespace glidepath::testing {
namespace {

std::string Replaced(const std::string& text, char from, const std::string& to) {
  std::string result;
  for (const char c : text) result += c == from ? to : std::string(1, c);
  return result;
}

std::string Utf16(const std::string& latin1, bool little_endian) {
  std::string result;
  for (const char c : latin1) result += little_endian ? std::string{c, 0} : std::string{0, c};
  return result;
}

}  // namespace

std::string FormsThatPlanDifferently(const std::string& clean, bool is_gcode,
                                     const JobOptions& options) {
  const std::string latin1 = Replaced(clean, '\xC2', "");
  std::map<std::string, std::string> forms = {
      {"mark", "\xEF\xBB\xBF" + clean},
      {"latin-1", latin1},
      {"utf-16le", "\xFF\xFE" + Utf16(latin1, true)},
      {"utf-16be", "\xFE\xFF" + Utf16(latin1, false)},
      {"unmarked-utf-16", Utf16(latin1, true)},
      {"crlf", Replaced(clean, '\n', "\r\n")},
      {"cr", Replaced(clean, '\n', "\r")},
      {"tabs", Replaced(clean, ' ', "\t")},
      {"no-last-newline", clean.substr(0, clean.size() - 1)},
  };
  std::string& lower = forms["lower-case"] = clean;
  std::ranges::transform(lower, lower.begin(),
                         [](char c) { return c >= 'A' && c <= 'Z' ? c + 32 : c; });
  if (is_gcode) forms["no-spaces"] = Replaced(clean, ' ', "");

  const std::vector<Segment> expected = Plan(clean, options).segments;
  std::string different;
  for (const auto& [name, text] : forms) {
    if (Plan(text, options).segments != expected) different += name + " ";
  }
  return different;
}

}  // namespace glidepath::testing
