// What a LinuxCNC INI of version 2.8 or later means.

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <numbers>

#include "client/machines/cnc_memory.h"
#include "client/machines/formats.h"
#include "client/machines/linuxcnc_tables.h"
#include "client/machines/sections.h"
#include "planner/base/characters.h"
#include "planner/base/text.h"
#include "planner/machine/machine.h"
#include "proto/wire/model_fields.h"

namespace glidepath::machines {
namespace {

bool IsOn(const Section& section, const std::string& key) {
  const std::string text = UpperCased(section.Or(key, "0").text);
  return text == "TRUE" || text == "YES" || ParseNumber(text).value_or(0) != 0;
}

// A number in place of a name is the count of units in one mm or degree.
double UnitNamed(const Value& value, const std::map<std::string, double>& names, Reading& reading) {
  if (const auto found = names.find(UpperCased(value.text)); found != names.end())
    return found->second;
  if (ParseNumber(value.text)) return 1 / reading.Positive(value);
  reading.Fail(value.place, fmt::format("{} is {}, which is no unit that LinuxCNC knows",
                                        value.name, Quoted(value.text)));
  return 1;
}

Vec ReadUnits(const Section& traj, Reading& reading) {
  constexpr double kRadian = 180 / std::numbers::pi;
  const double mm = UnitNamed(traj.Require("LINEAR_UNITS", reading),
                              {{"MM", 1},
                               {"METRIC", 1},
                               {"IN", kMmPerInch},
                               {"INCH", kMmPerInch},
                               {"IMPERIAL", kMmPerInch}},
                              reading);
  const double degrees = UnitNamed(traj.Or("ANGULAR_UNITS", "degree"),
                                   {{"DEG", 1},
                                    {"DEGREE", 1},
                                    {"GRAD", 0.9},
                                    {"GON", 0.9},
                                    {"RAD", kRadian},
                                    {"RADIAN", kRadian}},
                                   reading);
  return {{mm, mm, mm, degrees, degrees, degrees}};
}

// The letter of the axis that each joint drives.
std::string ReadJoints(const Section& kins, Reading& reading) {
  constexpr std::string_view kParameter = "COORDINATES=";
  const Value kinematics = kins.Require("KINEMATICS", reading);
  std::string_view rest = kinematics.text;
  if (const std::string_view module = TakeWord(rest); module != "trivkins") {
    reading.Fail(
        kinematics.place,
        fmt::format("the kinematics {} cannot be planned; only trivkins can", Quoted(module)));
  }
  for (std::string word; !(word = UpperCased(TakeWord(rest))).empty();) {
    std::erase(word, '"');
    if (word.starts_with(kParameter)) return word.substr(kParameter.size(), 16);
  }
  return "XYZABCUVW";
}

// The lowest value of the key, times `sign`. LinuxCNC's configs write 1e99 for no limit.
std::optional<double> Tightest(const std::vector<Section>& sections, const std::string& key,
                               double unit, Reading& reading, double sign = 1) {
  std::optional<double> tightest;
  for (const Section& section : sections) {
    const Value* const value = section.Find(key);
    if (value == nullptr || sign * unit * ParseNumber(value->text).value_or(0) > kMaxMagnitude)
      continue;
    const double limit =
        key.ends_with("_LIMIT") ? reading.Number(*value, unit) : reading.Positive(*value, unit);
    if (!tightest || sign * limit < sign * *tightest) tightest = limit;
  }
  return tightest;
}

// `parts` has the axis's own section, and then those of its joints.
void ReadAxis(const std::vector<Section>& parts, double unit, v1::AxisLimits& axis,
              Reading& reading) {
  const Section& own = parts.front();
  own.Require("MAX_VELOCITY", reading);
  own.Require("MAX_ACCELERATION", reading);
  // External offsets have this share of the axis to themselves.
  const Value ratio = own.Or("OFFSET_AV_RATIO", "0");
  const double share = 1 - reading.NotNegative(ratio);
  if (share <= 0) reading.Fail(ratio.place, "OFFSET_AV_RATIO must be below 1");
  if (const auto limit = Tightest(parts, "MAX_VELOCITY", unit, reading))
    axis.set_max_velocity(share * *limit);
  if (const auto limit = Tightest(parts, "MAX_ACCELERATION", unit, reading))
    axis.set_max_acceleration(share * *limit);
  if (const auto limit = Tightest(parts, "MIN_LIMIT", unit, reading, -1)) axis.set_min(*limit);
  if (const auto limit = Tightest(parts, "MAX_LIMIT", unit, reading)) axis.set_max(*limit);
  if (axis.has_min() && axis.has_max() && axis.min() > axis.max())
    reading.Fail(own.place, "MIN_LIMIT is above MAX_LIMIT, on this axis or its joints");
}

void ReadAxes(const Sections& ini, const Vec& units, v1::Machine& machine, Reading& reading) {
  const std::string joints = ReadJoints(ini["KINS"], reading);
  const Value coordinates = ini["TRAJ"].Require("COORDINATES", reading);
  const std::string letters = UpperCased(coordinates.text);
  if (letters.find_first_not_of("XYZABCUVW \t,") != std::string::npos ||
      letters.find_first_of(kAxisLetters) == std::string::npos)
    reading.Fail(coordinates.place, "COORDINATES must list axes, such as X Y Z");
  for (std::size_t axis = 0; axis < kAxisLetters.size(); ++axis) {
    const char letter = kAxisLetters[axis];
    if (letters.find(letter) == std::string::npos || joints.find(letter) == std::string::npos)
      continue;
    std::vector parts = {ini[fmt::format("AXIS_{}", letter)]};
    if (IsOn(parts[0], "WRAPPED_ROTARY")) {
      reading.Warn(parts[0].place, "a wrapped rotary axis cannot be planned, so it is left out");
      continue;
    }
    for (std::size_t joint = 0; joint < joints.size(); ++joint) {
      if (joints[joint] == letter) parts.push_back(ini[fmt::format("JOINT_{}", joint)]);
    }
    v1::AxisLimits& limits = AxisOf(machine, axis);
    ReadAxis(parts, units[axis], limits, reading);
    if (!IsOn(ini["TRAJ"], "PLANNER_TYPE")) continue;
    std::optional<double> jerk = Tightest(parts, "MAX_JERK", units[axis], reading);
    if (const auto path = Tightest({ini["TRAJ"]}, "MAX_LINEAR_JERK", units[axis], reading);
        path && axis < kLinearAxisCount)
      jerk = std::min(jerk.value_or(kUnlimited), *path);
    if (jerk) limits.set_max_jerk(*jerk);
  }
}

// LinuxCNC starts without these files, so a missing one is only a warning.
TextFile LoadTable(const Sections& ini, const Value* name, Reading& reading) {
  if (name == nullptr) return {};
  const std::filesystem::path path = FileNamedIn(ini.file, name->text);
  if (std::error_code ignored; std::filesystem::exists(path, ignored))
    return reading.LoadNamed(path, name->place);
  reading.Warn(name->place, fmt::format("there is no file {}, so the offsets in {} are taken as 0",
                                        path.string(), name->name));
  return {};
}

void ReadMemory(const Sections& ini, const Vec& units, v1::Machine& machine, Reading& reading) {
  const Section io = ini["EMCIO"];
  const Section interpreter = ini["RS274NGC"];
  if (const Value* const database = io.Find("DB_PROGRAM")) {
    reading.Warn(database->place, "a tool database is not read; give its tools in the setup");
  } else {
    ReadToolTable(LoadTable(ini, io.Find("TOOL_TABLE"), reading), units, machine, reading);
  }
  ReadVariableFile(LoadTable(ini, interpreter.Find("PARAMETER_FILE"), reading), units,
                   !IsOn(interpreter, "DISABLE_G92_PERSISTENCE"), machine, reading);
  const std::string key = "RS274NGC_STARTUP_CODE";
  machine.set_starts_in_inches(std::abs(units[kX] - kMmPerInch) < 0.1);
  ReadStartupCode((interpreter.Find(key) != nullptr ? interpreter : ini["EMC"]).Or(key, ""),
                  machine, reading);
  for (const std::string option :
       {"TOOL_CHANGE_POSITION", "TOOL_CHANGE_QUILL_UP", "TOOL_CHANGE_AT_G30"}) {
    if (const Value value = io.Or(option, "0"); value.text != "0")
      reading.Warn(value.place, "M6 is planned where the tool stands, without " + option);
  }
  if (const Value* const remap = interpreter.Find("REMAP"))
    reading.Warn(remap->place, "remapped codes are planned as if they were not remapped");
}

}  // namespace

bool IsLinuxCncLine(std::string_view line) {
  return line.starts_with("[EMC]") || line.starts_with("[TRAJ]") || line.starts_with("[KINS]") ||
         line.starts_with("[AXIS_") || (line.starts_with("#INCLUDE ") && line.ends_with(".inc"));
}

v1::Machine ReadLinuxCnc(const TextFile& file, Reading& reading) {
  const Sections ini = ParseLinuxCncIni(file, reading);
  if (ini.Has("AXIS_0") && !ini.Has("AXIS_X")) {
    reading.Fail(ini["AXIS_0"].place,
                 "numbered axes are from before LinuxCNC 2.8; convert the file with update_ini");
  }
  const Section traj = ini["TRAJ"];
  const Vec units = ReadUnits(traj, reading);
  v1::Machine machine;
  machine.set_name(PrintableText(ini["EMC"].Or("MACHINE", "").text.substr(0, 100)));
  machine.set_dialect("linuxcnc");
  ReadAxes(ini, units, machine, reading);
  if (const auto limit = Tightest({traj}, "MAX_LINEAR_VELOCITY", units[kX], reading))
    machine.set_max_velocity(*limit);
  if (const auto limit = Tightest({traj}, "MAX_LINEAR_ACCELERATION", units[kX], reading))
    machine.set_max_acceleration(*limit);
  if (const auto limit = Tightest({ini["SPINDLE_0"]}, "MAX_FORWARD_VELOCITY", 1, reading))
    machine.set_max_spindle_rpm(*limit);
  ReadMemory(ini, units, machine, reading);
  return machine;
}

}  // namespace glidepath::machines
