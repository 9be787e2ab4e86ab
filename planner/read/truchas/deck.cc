#include "planner/read/truchas/deck.h"

#include <fmt/core.h>

#include <charconv>
#include <set>

#include "planner/model/characters.h"
#include "planner/model/text.h"
#include "planner/read/truchas/namelist.h"

namespace glidepath::truchas {
namespace {

constexpr std::string_view kGroupName = "TOOLPATH";
constexpr std::size_t kMaxGroups = 10000;

// The elements of start_coord that a subscript picks, from 1, in order. Empty if it is faulty.
std::vector<int> ElementsOf(std::string_view subscript) {
  const bool is_range = subscript.find(':') != std::string_view::npos;
  std::array<int, 3> parts = {1, 3, 1};
  for (int& part : parts) {
    const std::size_t colon = std::min(subscript.size(), subscript.find(':'));
    const std::string_view text = Trimmed(subscript.substr(0, colon));
    const auto result = std::from_chars(text.begin(), text.end(), part);
    if (!text.empty() && (result.ec != std::errc() || result.ptr != text.end())) return {};
    subscript.remove_prefix(std::min(subscript.size(), colon + 1));
  }
  // Values after a single element go on to the next ones.
  const auto [first, last, stride] = is_range ? parts : std::array{parts[0], 3, 1};
  if (!subscript.empty() || std::min(first, last) < 1 || std::max(first, last) > 3 || stride == 0 ||
      stride < -3 || stride > 3)
    return {};
  std::vector<int> elements;
  for (int i = first; stride > 0 ? i <= last : i >= last; i += stride) elements.push_back(i);
  return elements;
}

class GroupBuilder {
 public:
  GroupBuilder(Source line, Diagnostics& diagnostics) : diagnostics_(diagnostics) {
    group_.line = line;
  }

  bool Assign(const Assignment& given) {
    if (given.name == "NAME") return AssignOne(given, group_.name);
    if (given.name == "COMMAND_STRING") return AssignOne(given, group_.command_string);
    if (given.name == "COMMAND_FILE") return AssignOne(given, group_.command_file);
    if (given.name == "START_TIME") return AssignOne(given, group_.start_time);
    if (given.name == "START_COORD") return AssignCoord(given);
    if (given.name == "TIME_SCALE_FACTOR") return AssignOne(given, group_.time_scale_factor);
    if (given.name == "COORD_SCALE_FACTOR") return AssignOne(given, group_.coord_scale_factor);
    if (given.name == "WRITE_PLOTFILE") return AssignOne(given, group_.write_plotfile);
    if (given.name == "PLOTFILE_DT") return AssignOne(given, group_.plotfile_dt);
    if (given.name == "PARTITION_DS") return AssignOne(given, group_.partition_ds);
    return Fail(given.line,
                fmt::format("TOOLPATH has no variable {}; remove it", Quoted(given.name)));
  }

  Group Finish() {
    if (group_.name.value.value_or("").empty())
      Fail(group_.line, "NAME is missing or blank; give the toolpath one");
    if (group_.command_string.value.has_value() == group_.command_file.value.has_value()) {
      Fail(group_.line, "give exactly one of COMMAND_STRING and COMMAND_FILE");
    }
    const auto given = std::ranges::count_if(
        group_.start_coord, [](const auto& part) { return part.value.has_value(); });
    if (given % 3 != 0) Fail(coord_line_, "START_COORD needs all three values");
    CheckPositive("TIME_SCALE_FACTOR", group_.time_scale_factor);
    CheckPositive("COORD_SCALE_FACTOR", group_.coord_scale_factor);
    CheckPositive("PARTITION_DS", group_.partition_ds);
    if (group_.write_plotfile.value.value_or(false)) {
      if (!group_.plotfile_dt.value)
        Fail(group_.write_plotfile.line, "WRITE_PLOTFILE needs PLOTFILE_DT");
      CheckPositive("PLOTFILE_DT", group_.plotfile_dt);
    }
    return std::move(group_);
  }

 private:
  bool Fail(Source line, std::string message) {
    diagnostics_.Error(code::kBadSetting, line, std::move(message));
    return false;
  }

  void CheckPositive(std::string_view name, const Variable<double>& variable) {
    if (variable.value.value_or(1) <= 0)
      Fail(variable.line, fmt::format("{} is {}; it must be > 0", name, *variable.value));
  }

  template <typename T>
  bool Store(const Assignment& given, const NamelistValue& value, Variable<T>& variable) {
    if (value.kind == NamelistValue::Kind::kNull) return true;
    const bool quoted = value.kind == NamelistValue::Kind::kString;
    std::string_view wanted;
    variable = {.value = {}, .line = value.line};
    if constexpr (std::is_same_v<T, std::string>) {
      wanted = "a string in quotes";
      if (quoted) variable.value = value.text.substr(0, value.text.find_last_not_of(' ') + 1);
    } else if constexpr (std::is_same_v<T, bool>) {
      wanted = "T or F";
      if (!quoted) variable.value = FortranLogical(value.text);
    } else {
      wanted = "a finite real number";
      if (!quoted) variable.value = FortranReal(value.text);
    }
    return variable.value.has_value() ||
           Fail(value.line,
                fmt::format("{} is {}; it needs {}", given.name, Quoted(value.text), wanted));
  }

  template <typename T>
  bool AssignOne(const Assignment& given, Variable<T>& variable) {
    if (given.subscript) return Fail(given.line, fmt::format("{} takes no subscript", given.name));
    if (given.values.size() > 1) {
      return Fail(
          given.line,
          fmt::format(
              "{} takes one value, but {} follows; check for a decimal comma or a missing '='",
              given.name, Quoted(given.values.back().text)));
    }
    return given.values.empty() || Store(given, given.values[0], variable);
  }

  bool AssignCoord(const Assignment& given) {
    coord_line_ = given.line;
    const std::vector<int> elements = ElementsOf(given.subscript.value_or(":"));
    if (elements.empty() || given.values.size() > elements.size()) {
      return Fail(given.line, "START_COORD has exactly three values, numbered 1 to 3");
    }
    for (std::size_t i = 0; i < given.values.size(); ++i) {
      if (!Store(given, given.values[i], group_.start_coord[elements[i] - 1])) return false;
    }
    return true;
  }

  Diagnostics& diagnostics_;
  Group group_;
  Source coord_line_ = 0;
};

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
        GroupBuilder builder(line, diagnostics);
        for (Assignment assignment; reader.Next(assignment);) {
          if (!builder.Assign(assignment)) return groups;
        }
        if (reader.failed()) return groups;
        groups.push_back(builder.Finish());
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
