#include "planner/base/name_tally.h"

#include <fmt/core.h>

#include <algorithm>

#include "planner/base/text.h"

namespace glidepath {

void NameTally::Add(std::string_view name, Source line) {
  constexpr std::size_t kMostNames = 12;
  constexpr std::size_t kMostBytes = 64;
  if (total_++ == 0) first_line_ = line;
  name = name.substr(0, kMostBytes);
  const auto found =
      std::ranges::find_if(names_, [&](const auto& entry) { return entry.first == name; });
  if (found != names_.end()) {
    ++found->second;
  } else if (names_.size() < kMostNames) {
    names_.emplace_back(name, 1);
  }
}

std::string NameTally::List(std::string_view noun) const {
  std::string list;
  std::uint64_t listed = 0;
  for (const auto& [name, count] : names_) {
    list += fmt::format("{}{} ({})", listed > 0 ? ", " : "",
                        name.empty() ? "unnamed" : Quoted(name), count);
    listed += count;
  }
  return fmt::format("{} {}{}: {}{}", total_, noun, total_ > 1 ? "s" : "", list,
                     listed < total_ ? " and others" : "");
}

}  // namespace glidepath
