#include "planner/read/truchas/deck.h"

#include <fmt/core.h>

#include <set>
#include <utility>
#include <vector>

#include "planner/base/characters.h"
#include "planner/base/text.h"
#include "planner/read/truchas/namelist.h"

namespace glidepath::truchas {
namespace {

constexpr std::string_view kGroupName = "TOOLPATH";
constexpr std::size_t kMaxGroups = 10000;

bool NamesGroup(std::string_view text) {
  const std::size_t end = 1 + kGroupName.size();
  return (text.starts_with('&') || text.starts_with('$')) &&
         StartsInAnyCase(text.substr(1), kGroupName) &&
         (text.size() == end || !IsNameCharacter(text[end]));
}

// A value such as 1/1000 ends its group at the slash.
void CheckAfterGroup(std::string_view text, Source line, Diagnostics& diagnostics) {
  const std::string_view rest = Trimmed(TakeLine(text));
  if (rest.empty() || !StartsNumber(rest.front())) return;
  diagnostics.Warn(
      code::kIgnored, line,
      fmt::format("the slash ends the group, so {} is skipped; write a fraction as a decimal",
                  Quoted(rest)));
}

std::vector<Group> ReadGroups(std::string_view text, Diagnostics& diagnostics) {
  std::vector<Group> groups;
  bool starts_line = true;
  for (Source line = 1; !text.empty() && groups.size() <= kMaxGroups;) {
    SkipBlanks(text);
    if (NamesGroup(text)) {
      const std::string_view body = text.substr(1 + kGroupName.size());
      if (starts_line && text[0] == '&' && (body.empty() || IsBlank(body[0]) || body[0] == '\n')) {
        NamelistReader reader(body, line, diagnostics);
        std::optional<Group> group = ReadGroup(reader, diagnostics);
        if (!group) return groups;
        groups.push_back(*std::move(group));
        text = reader.rest();
        line = reader.line();
        CheckAfterGroup(text, line, diagnostics);
        starts_line = false;
        continue;
      }
      diagnostics.Warn(
          code::kIgnored, line,
          "this group is skipped, as Truchas skips it; start a line with &TOOLPATH and a blank");
    }
    TakeLine(text);
    starts_line = true;
    ++line;
  }
  return groups;
}

absl::Status ListGroups(const std::vector<Group>& groups, std::string_view name) {
  constexpr std::size_t kMostListed = 50;
  std::string names;
  for (std::size_t i = 0; i < std::min(groups.size(), kMostListed); ++i) {
    names += (i > 0 ? ", " : "") + Quoted(groups[i].name.value.value_or(""));
  }
  return absl::InvalidArgumentError(fmt::format(
      "the deck has {}; pick one by its name: {}{}",
      name.empty() ? fmt::format("{} toolpaths", groups.size()) : "no toolpath " + Quoted(name),
      names, groups.size() > kMostListed ? ", ..." : ""));
}

}  // namespace

bool LooksLikeDeck(const TextSample& sample) {
  for (std::string_view text : std::initializer_list<std::string_view>{sample.head, sample.tail}) {
    while (!text.empty()) {
      const std::string_view line = Trimmed(TakeLine(text));
      if (line.size() > 1 && line[0] == '&' && IsLetter(line[1])) return true;
    }
  }
  return false;
}

absl::StatusOr<std::optional<Group>> ChooseGroup(const Document& deck, std::string_view name,
                                                 Diagnostics& diagnostics) {
  const absl::StatusOr<std::string> text = ReadText(deck, kMaxDeckBytes);
  if (!text.ok()) return text.status();
  if (text->size() > kMaxDeckBytes) {
    diagnostics.Error(code::kTooLarge, 1,
                      fmt::format("the deck is over {} bytes; move the commands to a COMMAND_FILE",
                                  kMaxDeckBytes));
    return std::nullopt;
  }
  std::vector<Group> groups = ReadGroups(*text, diagnostics);
  if (groups.size() > kMaxGroups) {
    diagnostics.Error(code::kTooLarge, groups.back().line,
                      fmt::format("the deck has over {} toolpaths", kMaxGroups));
  }
  std::set<std::string> names;
  for (const Group& group : groups) {
    if (group.name.value && !names.insert(*group.name.value).second) {
      diagnostics.Error(code::kBadSetting, group.name.line,
                        fmt::format("another TOOLPATH has the NAME {}; names must be unique",
                                    Quoted(*group.name.value)));
    }
  }
  if (groups.empty() && !diagnostics.has_errors()) {
    diagnostics.Error(
        code::kEmptyDocument, 1,
        "the document is neither a list of commands nor a deck with a &TOOLPATH group");
  }
  if (diagnostics.has_errors()) return std::nullopt;
  for (Group& group : groups) {
    if (name.empty() ? groups.size() == 1 : PrintableText(group.name.value.value_or("")) == name)
      return std::move(group);
  }
  return ListGroups(groups, name);
}

}  // namespace glidepath::truchas
