// The syntax of Marlin's answers to M503 and M211, with whatever a host puts before a line.

#include <set>

#include "client/machines/sections.h"
#include "planner/base/characters.h"
#include "planner/base/text.h"

namespace glidepath::machines {
namespace {

bool IsCommand(std::string_view word) {
  return word == "MIN:" || word == "MAX:" ||
         (word.size() > 1 && (word[0] == 'G' || word[0] == 'M') &&
          word.find_first_not_of("0123456789", 1) == std::string_view::npos);
}

bool Mentions(std::string_view line, std::string_view text) {
  return line.find(text) != std::string_view::npos;
}

class ReportParser {
 public:
  ReportParser(Sections& sections, Reading& reading) : sections_(sections), reading_(reading) {}

  // `line` is in upper case.
  void ParseLine(std::string_view line, const Place& place) {
    // Prusa's firmware reports a second set of limits under this heading.
    const bool is_stealth = std::exchange(after_stealth_heading_, Mentions(line, "- STEALTH"));
    if (is_stealth && (Mentions(line, "M201") || Mentions(line, "M203"))) {
      sections_.Open("STEALTH", place);
      return;
    }
    if (Mentions(line, "SOFT ENDSTOPS:"))
      sections_.Open("M211", place).values["S"] = {"S", Mentions(line, "OFF") ? "0" : "1", place};
    line = line.substr(0, line.find_first_of(";*"));
    Section* section = nullptr;
    for (std::string_view word; !(word = TakeWord(line)).empty();) {
      if (word.starts_with("ECHO:")) word.remove_prefix(word.rfind("ECHO:") + 5);
      if (IsCommand(word)) {
        section = &Open(std::string(word), line, place);
      } else if (section != nullptr && !word.empty()) {
        Set(*section, word, place);
      }
    }
  }

 private:
  Section& Open(std::string name, std::string_view words, const Place& place) {
    static const std::set<std::string> kPerExtruder = {"M92", "M201", "M203", "M218"};
    if (name == "G21") sections_.by_name.erase("G20");
    const std::string_view tool = TakeWord(words);
    if (kPerExtruder.contains(name) && tool.starts_with('T') && tool != "T0") (name += ' ') += tool;
    return sections_.Open(name, place);
  }

  void Set(Section& section, std::string_view word, const Place& place) {
    const std::string letter(word.substr(0, 1));
    // A word that was split, or joined to the next, would otherwise lose a limit in silence.
    const bool is_limit = section.name.starts_with("M20") && section.name.size() >= 4;
    if (is_limit && (!IsLetter(word[0]) || !ParseNumber(word.substr(1)))) {
      reading_.Fail(place, section.name + " has " + Quoted(word) +
                               " where a letter and a number belong, such as X12.5");
    }
    section.values[letter] = {section.name + ' ' + letter, std::string(word.substr(1)), place};
  }

  Sections& sections_;
  Reading& reading_;
  bool after_stealth_heading_ = false;
};

}  // namespace

Sections ParseMarlinReport(const TextFile& file, Reading& reading) {
  Sections sections = {file.path};
  ReportParser parser(sections, reading);
  ForEachLine(file, reading, [&](std::string_view line, const Place& place) {
    if (!Trimmed(line).empty()) parser.ParseLine(UpperCased(line), place);
  });
  return sections;
}

}  // namespace glidepath::machines
