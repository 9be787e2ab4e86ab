// The syntax of LinuxCNC's INI files. Names are case-sensitive, and a key's first value holds.

#include <cstdlib>
#include <utility>

#include "client/machines/sections.h"
#include "planner/base/characters.h"

namespace glidepath::machines {
namespace {

// NOLINTBEGIN(misc-no-recursion): the reading bounds the count of includes.
class IniParser {
 public:
  IniParser(Sections& sections, Reading& reading) : sections_(sections), reading_(reading) {}

  void Parse(const TextFile& file) {
    std::string joined;
    Place last;
    ForEachLine(file, reading_, [&](std::string_view line, const Place& place) {
      joined += line;
      last = place;
      if (line.ends_with('\\')) return joined.pop_back();
      ParseLine(Trimmed(std::exchange(joined, "")), place);
    });
    // The last line may end with a backslash too.
    ParseLine(Trimmed(joined), last);
  }

 private:
  void ParseLine(std::string_view line, const Place& place) {
    if (std::string_view rest = line; TakeWord(rest) == "#INCLUDE" && !rest.empty())
      return Parse(reading_.LoadNamed(FileNamedIn(place.file, Trimmed(rest)), place));
    // LinuxCNC keeps a comment in the value, but reads a number no further than its digits.
    line = Trimmed(line.substr(0, line.find_first_of("#;")));
    const std::size_t close = line.find(']');
    const std::size_t equals = line.find('=');
    if (line.starts_with('[') && close != std::string_view::npos) {
      section_ = &sections_.Open(std::string(line.substr(1, close - 1)), place);
    } else if (section_ != nullptr && equals != std::string_view::npos) {
      const std::string key(Trimmed(line.substr(0, equals)));
      const std::string text(Trimmed(line.substr(equals + 1)));
      if (!text.empty()) section_->values.try_emplace(key, Value{key, text, place});
    } else if (line.starts_with("MAX_") || line.starts_with("MIN_")) {
      reading_.Fail(place, "a limit must be written NAME = VALUE, within a [SECTION]");
    }
  }

  Sections& sections_;
  Reading& reading_;
  Section* section_ = nullptr;
};
// NOLINTEND(misc-no-recursion)

}  // namespace

std::filesystem::path FileNamedIn(const std::filesystem::path& ini, std::string_view name) {
  const char* const home = name.starts_with("~/") ? std::getenv("HOME") : nullptr;
  return home != nullptr ? std::filesystem::path(home) / name.substr(2) : ini.parent_path() / name;
}

Sections ParseLinuxCncIni(const TextFile& file, Reading& reading) {
  Sections sections = {file.path};
  IniParser(sections, reading).Parse(file);
  return sections;
}

}  // namespace glidepath::machines
