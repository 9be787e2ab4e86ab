#include "planner/read/jsontoolpath/command.h"

#include <fmt/core.h>

#include <algorithm>

#include "planner/base/characters.h"
#include "planner/base/text.h"

namespace glidepath::jsontoolpath {
namespace {

using Holds = JsonPattern::Holds;
using Kind = JsonReader::Kind;

std::size_t ParameterNamed(std::string_view key) {
  return static_cast<std::size_t>(std::ranges::find(kParameterNames, key) -
                                  kParameterNames.begin());
}

void SkipUnknown(JsonReader& json, std::string_view key, Command& command) {
  command.unknown_keys.emplace_back(key);
  json.SkipValue();
}

// Which of two equal keys counts differs between JSON readers, so a machine might take the other.
bool MarkGiven(JsonReader& json, std::string_view key, std::size_t bit, std::uint32_t& given) {
  const bool again = (given >> bit & 1U) != 0;
  given |= 1U << bit;
  return !again ||
         json.Fail(code::kSyntax, fmt::format("the key {} appears twice; keep one", Quoted(key)));
}

// Some writers put null for an empty object or list.
bool EnterUnlessNull(JsonReader& json, Kind kind) {
  if (json.Peek() != Kind::kNull) return json.Enter(kind);
  json.SkipValue();
  return false;
}

void ParseParameters(JsonReader& json, Command& command, JsonPattern& pattern) {
  if (!EnterUnlessNull(json, Kind::kObject)) return;
  for (std::string_view key; json.NextKey(key);) {
    const std::size_t parameter = ParameterNamed(key);
    if (parameter == kParameterNames.size()) {
      SkipUnknown(json, key, command);
      continue;
    }
    MarkGiven(json, key, parameter, command.given);
    Command::Argument& argument = command.arguments[parameter];
    argument.kind = json.Peek();
    const std::uint64_t begin = json.bytes_read();
    if (argument.kind == Kind::kNumber) {
      json.ReadNumber(argument.number);
      pattern.Open({.begin = begin, .end = json.bytes_read(), .slot = parameter});
    } else if (bool flag = false; argument.kind == Kind::kBool && json.ReadBool(flag)) {
      argument.number.value = flag ? 1 : 0;
    } else if (std::string_view text; argument.kind == Kind::kString && json.ReadString(text)) {
      if (parameter != kComment) continue;
      command.comment = text;
      pattern.Open({.begin = begin + 1, .end = json.bytes_read() - 1, .holds = Holds::kString});
    } else {
      json.SkipValue();
    }
  }
}

void ParseRelativeFlag(JsonReader& json, std::string_view key, Command& command,
                       std::uint32_t& given) {
  const std::size_t axis = ParameterNamed(key);
  if (axis >= kMoveAxes) {
    SkipUnknown(json, key, command);
  } else if (json.Peek() == Kind::kBool) {
    if (MarkGiven(json, key, axis, given)) json.ReadBool(command.relative[axis]);
  } else {
    json.FailExpecting("true or false for a relative flag");
  }
}

void ParseMetadata(JsonReader& json, Command& command) {
  if (!EnterUnlessNull(json, Kind::kObject)) return;
  std::uint32_t given = 0;
  for (std::string_view key; json.NextKey(key);) {
    // mbotmake leaves out the wrapper around the flags.
    if (key != "relative") {
      ParseRelativeFlag(json, key, command, given);
    } else if (MarkGiven(json, key, kMoveAxes, given) && EnterUnlessNull(json, Kind::kObject)) {
      while (json.NextKey(key)) ParseRelativeFlag(json, key, command, given);
    }
  }
}

constexpr std::string_view kTravelTag = "Travel Move";

// MakerBot's tags for kinds of move, the commonest first. Its others say how wide the bead is.
constexpr auto kFeatureTags = std::to_array<std::string_view>({"Inset",
                                                               "Infill",
                                                               "Trailing Extrusion Move",
                                                               "Leaky Travel Move",
                                                               kTravelTag,
                                                               "Connection",
                                                               "Retract",
                                                               "Restart",
                                                               "Support",
                                                               "Outline",
                                                               "Anchor",
                                                               "Backlash Compensation",
                                                               "Bridge",
                                                               "Brims",
                                                               "Fill Roof Surface",
                                                               "Flick",
                                                               "Flick Move",
                                                               "Floor",
                                                               "Long Restart",
                                                               "Long Retract",
                                                               "Purge",
                                                               "Raft",
                                                               "Roof",
                                                               "Solid",
                                                               "Sparse",
                                                               "Spur"});

// Older slicers write "Travel move".
bool IsTag(std::string_view tag, std::string_view known) {
  return tag.size() == known.size() &&
         (tag == known || std::ranges::equal(tag, known, {}, Upper, Upper));
}

// The format tells a reader to ignore every tag that MakerBot does not list.
void AddTag(std::string_view tag, Command& command) {
  command.is_travel = command.is_travel || IsTag(tag, kTravelTag);
  if (!command.feature.empty()) return;
  const auto* const found =
      std::ranges::find_if(kFeatureTags, [&](std::string_view known) { return IsTag(tag, known); });
  if (found != kFeatureTags.end()) command.feature = *found;
}

void ParseTags(JsonReader& json, Command& command, JsonPattern& pattern) {
  if (!EnterUnlessNull(json, Kind::kArray)) return;
  const std::uint64_t begin = json.bytes_read();
  for (std::string_view tag; json.NextElement() && json.ReadString(tag);) AddTag(tag, command);
  pattern.Open({.begin = begin, .end = json.bytes_read() - 1, .holds = Holds::kStrings});
}

// `list` has only strings without escapes.
void RefillTags(std::string_view list, Command& command) {
  // Moves come in runs that have the same tags.
  if (command.refilled_tags == list) return;
  command.refilled_tags = list;
  command.feature = {};
  command.is_travel = false;
  const char* open = nullptr;
  for (const char& next : list) {
    if (next != '"') continue;
    if (open != nullptr) AddTag({open + 1, &next}, command);
    open = open == nullptr ? &next : nullptr;
  }
}

}  // namespace

bool Command::Parse(JsonReader& json, JsonPattern& pattern) {
  function.clear();
  given = 0;
  relative = {};
  feature = {};
  is_travel = false;
  refilled_tags.reset();
  unknown_keys.clear();

  std::uint32_t parts = 0;
  json.Enter(Kind::kObject);
  for (std::string_view key; json.NextKey(key);) {
    if (key == "function") {
      if (MarkGiven(json, key, 0, parts) && json.ReadString(key)) function = key;
    } else if (key == "parameters") {
      if (MarkGiven(json, key, 1, parts)) ParseParameters(json, *this, pattern);
    } else if (key == "metadata") {
      if (MarkGiven(json, key, 2, parts)) ParseMetadata(json, *this);
    } else if (key == "tags") {
      if (MarkGiven(json, key, 3, parts)) ParseTags(json, *this, pattern);
    } else {
      SkipUnknown(json, key, *this);
    }
  }
  return !json.failed();
}

void Command::Refill(const JsonPattern& pattern, const std::vector<JsonReader::Filling>& fillings) {
  for (std::size_t i = 0; i < fillings.size(); ++i) {
    const JsonPattern::Blank& blank = pattern.blanks()[i];
    if (blank.holds == Holds::kNumber) {
      arguments[blank.slot].number = fillings[i].number;
    } else if (blank.holds == Holds::kString) {
      comment = fillings[i].text;
    } else {
      RefillTags(fillings[i].text, *this);
    }
  }
}

}  // namespace glidepath::jsontoolpath
