#include "planner/read/truchas/group.h"

#include <fmt/core.h>

#include <charconv>
#include <utility>
#include <vector>

#include "planner/base/characters.h"
#include "planner/base/text.h"

namespace glidepath::truchas {
namespace {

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

}  // namespace

std::optional<Group> ReadGroup(NamelistReader& reader, Diagnostics& diagnostics) {
  GroupBuilder builder(reader.line(), diagnostics);
  for (Assignment assignment; reader.Next(assignment);) {
    if (!builder.Assign(assignment)) return std::nullopt;
  }
  if (reader.failed()) return std::nullopt;
  return builder.Finish();
}

}  // namespace glidepath::truchas
