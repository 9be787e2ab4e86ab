#include "client/machines/linuxcnc_tables.h"

#include <fmt/core.h>

#include <map>
#include <set>

#include "client/machines/cnc_memory.h"
#include "planner/base/characters.h"
#include "planner/base/text.h"

namespace glidepath::machines {
namespace {

// The numbers of parameters. A work system has 20: its axes, and at +9 its rotation.
constexpr int kLastUserParameter = 5000;
constexpr int kG28 = 5161;
constexpr int kG30 = 5181;
constexpr int kG92IsOn = 5210;
constexpr int kG92 = 5211;
constexpr int kActiveSystem = 5220;
constexpr int kG54 = 5221;

bool IsWhole(double number) { return number >= 0 && number == std::floor(number); }

// A row such as "T1 P1 Z0.511 D0.125", in the file's units.
std::map<char, double> ToolWords(std::string_view line, const Place& place, Reading& reading) {
  std::map<char, double> words;
  if (line.find("TOOLNO") != std::string_view::npos)
    reading.Fail(place, "this table is in columns; write rows such as 'T1 P1 Z42.5 D6'");
  for (std::string_view word; !(word = TakeWord(line)).empty();) {
    const char letter = Upper(word[0]);
    if (std::string_view{"TPXYZABCUVWDIJQ"}.find(letter) == std::string_view::npos ||
        words.contains(letter)) {
      reading.Fail(place, Quoted(word) + " has no place in a row such as 'T1 P1 Z42.5 D6'");
    }
    words[letter] = reading.Number({{letter}, std::string(word.substr(1)), place});
  }
  if (!words.empty() && (!words.contains('T') || !IsWhole(words['T'])))
    reading.Fail(place, "the row needs T and a whole tool number");
  return words;
}

std::map<int, Value> ReadParameters(const TextFile& file, Reading& reading) {
  std::map<int, Value> parameters;
  ForEachLine(file, reading, [&](std::string_view line, const Place& place) {
    const std::string_view name = TakeWord(line);
    // LinuxCNC passes over lines that start otherwise, such as a heading.
    if (name.empty() || !IsDigit(name[0])) return;
    const double number = reading.Positive({"the parameter's number", std::string(name), place});
    const Value value = {fmt::format("#{}", name), std::string(TakeWord(line)), place};
    if (!IsWhole(number) || !parameters.emplace(static_cast<int>(number), value).second)
      reading.Fail(place, value.name + " is given twice, or is not a whole number");
  });
  return parameters;
}

}  // namespace

void ReadToolTable(const TextFile& file, const Vec& units, v1::Machine& machine, Reading& reading) {
  std::set<double> numbers;
  ForEachLine(file, reading, [&](std::string_view line, const Place& place) {
    std::map<char, double> words = ToolWords(line.substr(0, line.find(';')), place, reading);
    if (words.empty() || reading.failed()) return;
    if (!numbers.insert(words['T']).second)
      reading.Fail(place, fmt::format("tool {} is given twice", words['T']));
    if (numbers.size() - numbers.count(0) > kMaxTools)
      reading.Fail(place, fmt::format("there are over {} tools", kMaxTools));
    const v1::Axes& axes = machine.axes();
    if ((axes.has_a() && words['A'] != 0) || (axes.has_b() && words['B'] != 0) ||
        (axes.has_c() && words['C'] != 0))
      reading.Fail(place, "a tool's offset on A, B or C cannot be planned");
    if (words['T'] == 0) {
      if (words['X'] != 0 || words['Y'] != 0 || words['Z'] != 0 || words['D'] != 0)
        reading.Warn(place, "tool 0 is planned as no tool, without this row's sizes");
      return;
    }
    v1::Tool& tool = *machine.mutable_setup()->add_tools();
    tool.set_number(static_cast<int>(words['T']));
    tool.set_length(words['Z'] * units[kZ] + 0.0);
    tool.set_diameter(words['D'] * units[kX] + 0.0);
    tool.set_x_offset(words['X'] * units[kX] + 0.0);
    tool.set_y_offset(words['Y'] * units[kY] + 0.0);
  });
}

void ReadVariableFile(const TextFile& file, const Vec& units, bool keeps_g92, v1::Machine& machine,
                      Reading& reading) {
  const std::map<int, Value> parameters = ReadParameters(file, reading);
  const auto get = [&](int number, double unit) {
    return parameters.contains(number) ? reading.Number(parameters.at(number), unit) : 0;
  };
  const auto position_from = [&](int first) {
    Vec position;
    for (int axis = kX; axis < std::ssize(kAxisLetters); ++axis)
      position[axis] = get(first + axis, units[axis]);
    return position;
  };
  Setup setup = {.g28_position = position_from(kG28), .g30_position = position_from(kG30)};
  if (keeps_g92 && get(kG92IsOn, 1) != 0) setup.g92_offset = position_from(kG92);
  for (int system = 0; system < std::ssize(kWorkSystemNames); ++system) {
    const std::string_view name = kWorkSystemNames[system];
    setup.work_offsets[system] = position_from(kG54 + 20 * system);
    if (const int rotation = kG54 + 20 * system + 9; get(rotation, 1) != 0) {
      reading.Fail(parameters.at(rotation).place,
                   fmt::format("{} is rotated, which cannot be planned; clear that with G10 L2 "
                               "P{} R0",
                               name, system + 1));
    }
    if (system > 0 && get(kActiveSystem, 1) == system + 1) {
      reading.Warn(parameters.at(kActiveSystem).place,
                   fmt::format("the machine was left in {}, and a plan starts in G54; name the "
                               "work system in the program",
                               name));
    }
  }
  SetOffsets(setup, machine);
  for (const auto& [number, value] : parameters) {
    if (number > kLastUserParameter || ParseNumber(value.text) == 0) continue;
    reading.Warn(value.place, "a plan starts with " + value.name +
                                  " and all other user parameters at 0; set them in the program");
    break;
  }
}

}  // namespace glidepath::machines
