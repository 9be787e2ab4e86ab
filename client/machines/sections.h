// Settings in named groups. Klipper and LinuxCNC each have a parser that fills them, since the two
// differ from each other, and from inih, in includes, comments, case and which repeat holds.
#pragma once

#include <map>
#include <string>

#include "client/machines/reading.h"

namespace glidepath::machines {

struct Section {
  // Null if it is not set.
  [[nodiscard]] const Value* Find(const std::string& key) const {
    const auto found = values.find(key);
    return found == values.end() ? nullptr : &found->second;
  }

  [[nodiscard]] Value Or(const std::string& key, const std::string& otherwise) const {
    const Value* const value = Find(key);
    return value != nullptr ? *value : Value{key, otherwise, place};
  }

  Value Require(const std::string& key, Reading& reading) const {
    if (Find(key) == nullptr) reading.Fail(place, "[" + name + "] needs " + key);
    return Or(key, "");
  }

  std::string name;
  Place place;
  std::map<std::string, Value> values = {};
};

struct Sections {
  Section& Open(const std::string& name, const Place& place) {
    return by_name.try_emplace(name, Section{name, place}).first->second;
  }

  [[nodiscard]] bool Has(const std::string& name) const { return by_name.contains(name); }

  // A section that is not there is empty.
  [[nodiscard]] Section operator[](const std::string& name) const {
    return Has(name) ? by_name.at(name) : Section{name, {file}};
  }

  std::filesystem::path file;  // The main one.
  std::map<std::string, Section> by_name = {};
};

// With their includes.
Sections ParseKlipperConfig(const TextFile& file, Reading& reading);
Sections ParseLinuxCncIni(const TextFile& file, Reading& reading);
// A section for each command, such as "M203", "M203 T1" or "MIN:", with a value for each letter.
// Of two values, the later holds. An empty "STEALTH" stands for the second limits of a Prusa MK3.
Sections ParseMarlinReport(const TextFile& file, Reading& reading);

// Where a file is that a LinuxCNC INI names.
std::filesystem::path FileNamedIn(const std::filesystem::path& ini, std::string_view name);

}  // namespace glidepath::machines
