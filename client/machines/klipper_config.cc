// The syntax of printer.cfg: that of Python's configparser, with includes and a SAVE_CONFIG block.

#include <fmt/core.h>
#include <glob.h>

#include <algorithm>

#include "client/machines/sections.h"
#include "planner/base/characters.h"
#include "planner/base/text.h"

namespace glidepath::machines {
namespace {

constexpr std::string_view kInclude = "include ";
constexpr std::string_view kSavedMark = "#*#";

std::string_view WithoutComment(std::string_view line) {
  line = line.substr(0, line.find('#'));
  for (std::size_t at = 0; at < line.size(); ++at) {
    if (line[at] == ';' && (at == 0 || IsBlank(line[at - 1]))) return line.substr(0, at);
  }
  return line;
}

std::string LowerCased(std::string_view text) {
  std::string lower(text);
  for (char& c : lower) c = IsLetter(c) ? static_cast<char>(Upper(c) - 'A' + 'a') : c;
  return lower;
}

// In order. Only `pattern` may have wildcards, and if it has, it need not match anything.
std::vector<std::string> FilesMatching(const std::filesystem::path& folder,
                                       std::string_view pattern) {
  if (pattern.find_first_of("*?[") == std::string_view::npos) return {folder / pattern};
  std::string escaped;
  for (const char c : folder.string()) (escaped += c == '/' ? "" : "\\") += c;
  glob_t matches = {};
  glob((std::filesystem::path(escaped) / pattern).c_str(), GLOB_NOSORT, nullptr, &matches);
  std::vector<std::string> files(matches.gl_pathv, matches.gl_pathv + matches.gl_pathc);
  globfree(&matches);
  std::ranges::sort(files);
  return files;
}

// NOLINTBEGIN(misc-no-recursion): the reading bounds the count of includes.
// Of one file. A later value replaces an earlier one.
class ConfigParser {
 public:
  ConfigParser(Sections& sections, Reading& reading) : sections_(sections), reading_(reading) {}

  void Parse(const TextFile& file) {
    ForEachLine(file, reading_,
                [this](std::string_view line, const Place& place) { ParseLine(line, place); });
  }

 private:
  void ParseLine(std::string_view whole, const Place& place) {
    const std::string_view line = Trimmed(WithoutComment(whole));
    if (line.empty()) return;
    const std::size_t indent = whole.find_first_not_of(" \t");
    if (value_ != nullptr && indent > indent_) {
      (value_->text += value_->text.empty() ? "" : " ") += line;
      return;
    }
    indent_ = indent;
    value_ = nullptr;
    const std::size_t close = line.rfind(']');
    if (!line.starts_with('[') || close == std::string_view::npos) return SetOption(line, place);
    const std::string_view header = line.substr(1, close - 1);
    if (header.starts_with(kInclude)) return Include(header.substr(kInclude.size()), place);
    section_ = &sections_.Open(std::string(header), place);
  }

  void SetOption(std::string_view line, const Place& place) {
    const std::size_t mark = line.find_first_of(":=");
    if (mark == std::string_view::npos)
      return reading_.Fail(place, Quoted(line) + " is neither a [section] nor 'option: value'");
    if (section_ == nullptr) return reading_.Fail(place, Quoted(line) + " is in no [section]");
    const std::string key = LowerCased(Trimmed(line.substr(0, mark)));
    value_ = &section_->values[key];
    *value_ = {key, std::string(Trimmed(line.substr(mark + 1))), place};
  }

  void Include(std::string_view pattern, const Place& place) {
    section_ = nullptr;
    for (const std::string& path : FilesMatching(place.file.parent_path(), Trimmed(pattern)))
      ConfigParser(sections_, reading_).Parse(reading_.LoadNamed(path, place));
  }

  Sections& sections_;
  Reading& reading_;
  Section* section_ = nullptr;
  Value* value_ = nullptr;  // Lines that are indented further than it go on with it.
  std::size_t indent_ = 0;
};
// NOLINTEND(misc-no-recursion)

// The SAVE_CONFIG block without its marks, on the lines that it has in the file.
TextFile SavedBlock(const TextFile& file, Reading& reading) {
  TextFile block = {file.path, ""};
  bool inside = false;
  bool intact = true;
  ForEachLine(file, reading, [&](std::string_view line, const Place& place) {
    if (!line.starts_with(kSavedMark)) {
      if (inside && !Trimmed(line).empty() && std::exchange(intact, false))
        reading.Warn(place, "Klipper ignores a SAVE_CONFIG block that other lines follow");
    } else if (!inside) {
      inside = line.find("- SAVE_CONFIG -") != std::string_view::npos;
    } else if (line.find("DO NOT EDIT THIS BLOCK") == std::string_view::npos) {
      block.text += line.substr(std::min(line.size(), kSavedMark.size() + 1));
    }
    block.text += '\n';
  });
  if (!intact) block.text.clear();
  return block;
}

}  // namespace

Sections ParseKlipperConfig(const TextFile& file, Reading& reading) {
  Sections sections = {file.path};
  // A saved value holds only where the config itself gives none.
  ConfigParser(sections, reading).Parse(SavedBlock(file, reading));
  ConfigParser(sections, reading).Parse(file);
  return sections;
}

}  // namespace glidepath::machines
