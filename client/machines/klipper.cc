// What a printer.cfg means. The defaults are Klipper's.

#include <fmt/core.h>

#include <algorithm>
#include <numbers>
#include <set>

#include "client/machines/formats.h"
#include "client/machines/sections.h"
#include "planner/base/characters.h"
#include "planner/base/text.h"
#include "proto/wire/model_fields.h"

namespace glidepath::machines {
namespace {

double PositiveOr(const Section& section, const std::string& key, double otherwise,
                  Reading& reading) {
  const Value* const value = section.Find(key);
  return value != nullptr ? reading.Positive(*value) : otherwise;
}

double MinimumCruiseRatio(const Section& printer, double acceleration, Reading& reading) {
  constexpr double kMost = 0.999;
  // The ratio took this option's place in 2024.
  const Value* const older = printer.Find("max_accel_to_decel");
  if (older != nullptr && printer.Find("minimum_cruise_ratio") == nullptr)
    return std::clamp(1 - reading.Positive(*older) / acceleration, 0.0, kMost);
  const Value value = printer.Or("minimum_cruise_ratio", "0.5");
  const double ratio = reading.NotNegative(value);
  if (ratio > kMost) reading.Fail(value.place, "minimum_cruise_ratio must be from 0 to 0.999");
  return ratio;
}

void ReadToolhead(const Section& printer, v1::Machine& machine, Reading& reading) {
  const Value kinematics = printer.Require("kinematics", reading);
  if (kinematics.text != "cartesian" && kinematics.text != "corexy") {
    reading.Fail(kinematics.place,
                 fmt::format("the kinematics {} cannot be planned; only cartesian and corexy can",
                             Quoted(kinematics.text)));
  }
  machine.set_max_velocity(reading.Positive(printer.Require("max_velocity", reading)));
  machine.set_max_acceleration(reading.Positive(printer.Require("max_accel", reading)));
  v1::AxisLimits& z = AxisOf(machine, kZ);
  z.set_max_velocity(PositiveOr(printer, "max_z_velocity", machine.max_velocity(), reading));
  z.set_max_acceleration(PositiveOr(printer, "max_z_accel", machine.max_acceleration(), reading));
  v1::JunctionDeviation& corners = *machine.mutable_junction_deviation();
  corners.set_square_corner_velocity(
      reading.NotNegative(printer.Or("square_corner_velocity", "5")));
  corners.set_minimum_cruise_ratio(
      MinimumCruiseRatio(printer, machine.max_acceleration(), reading));
}

void ReadTravel(const Section& stepper, v1::AxisLimits& axis, Reading& reading) {
  const Value max = stepper.Require("position_max", reading);
  axis.set_min(reading.Number(stepper.Or("position_min", "0")));
  axis.set_max(reading.Number(max));
  if (axis.max() <= axis.min()) reading.Fail(max.place, "position_max must be above position_min");
  // An axis that homes on a probe has none.
  const Value* const endstop = stepper.Find("position_endstop");
  if (endstop == nullptr) return;
  axis.set_home(reading.Number(*endstop));
  if (axis.home() < axis.min() || axis.home() > axis.max())
    reading.Fail(endstop->place, "position_endstop must be from position_min to position_max");
}

void ReadExtruder(const Section& extruder, Axis axis, v1::Machine& machine, Reading& reading) {
  // By default, filament may move as fast as it does in the thickest line at full speed.
  const double nozzle = reading.Positive(extruder.Require("nozzle_diameter", reading));
  const double filament = reading.Positive(extruder.Require("filament_diameter", reading));
  const double ratio = 4 * Square(nozzle) / (std::numbers::pi * Square(filament / 2));
  v1::AxisLimits& limits = AxisOf(machine, axis);
  limits.set_max_velocity(
      PositiveOr(extruder, "max_extrude_only_velocity", ratio * machine.max_velocity(), reading));
  limits.set_max_acceleration(
      PositiveOr(extruder, "max_extrude_only_accel", ratio * machine.max_acceleration(), reading));
  v1::JunctionDeviation& corners = *machine.mutable_junction_deviation();
  const double step = reading.NotNegative(extruder.Or("instantaneous_corner_velocity", "1"));
  if (axis == kE || step < corners.extruder_corner_velocity())
    corners.set_extruder_corner_velocity(step);
}

void ReadRetraction(const Section& section, v1::FirmwareRetraction& retraction, Reading& reading) {
  retraction.set_length(reading.NotNegative(section.Or("retract_length", "0")));
  retraction.set_velocity(reading.Positive(section.Or("retract_speed", "20")));
  const bool undoes_alike =
      reading.Positive(section.Or("unretract_speed", "10")) == retraction.velocity() &&
      reading.NotNegative(section.Or("unretract_extra_length", "0")) == 0;
  if (retraction.length() > 0 && !undoes_alike) {
    reading.Warn(section.place,
                 "G11 is planned with retract_speed and retract_length, not with the unretract "
                 "options; SET_RETRACTION in the print gives both");
  }
}

void WarnOfUnplannedOptions(const Sections& config, Reading& reading) {
  static const std::set<std::string> kRead = {
      "kinematics",  "max_velocity",           "max_accel",          "max_z_velocity",
      "max_z_accel", "square_corner_velocity", "max_accel_to_decel", "minimum_cruise_ratio"};
  // A misspelt limit, or one of a fork's.
  const Section printer = config["printer"];
  for (const auto& [key, value] : printer.values) {
    if (!kRead.contains(key))
      reading.Warn(value.place, "the option " + Quoted(key) + " is not known, and is left out");
  }
  if (const Value chord = config["gcode_arcs"].Or("resolution", "1"); reading.Positive(chord) != 1)
    reading.Warn(chord.place, "G2 and G3 are timed as chords of 1 mm, not of this resolution");
  if (config.Has("dual_carriage"))
    reading.Warn(config["dual_carriage"].place, "both carriages are held to the first's travel");
}

void ReadPauses(const Sections& config, v1::Pauses& pauses) {
  std::set<std::string> commands;
  for (const auto& [name, section] : config.by_name) {
    std::string_view words = name;
    const std::string_view kind = words.substr(0, words.find(' '));
    words.remove_prefix(kind.size());
    if (kind == "gcode_macro") commands.insert(UpperCased(Trimmed(words)));
    if (kind == "virtual_sdcard") commands.insert("M25");
    // A filament sensor loads [pause_resume] by itself.
    if (kind == "pause_resume" || kind == "filament_switch_sensor" ||
        kind == "filament_motion_sensor" || kind == "hall_filament_width_sensor")
      commands.insert("PAUSE");
  }
  for (const char* const name : {"PAUSE", "M0", "M1", "M25", "M125", "M226", "M600", "M601"}) {
    if (commands.contains(name)) pauses.add_commands(name);
  }
}

}  // namespace

bool IsKlipperLine(std::string_view line) {
  return line.starts_with("[printer]") || line.starts_with("[include ") ||
         line.starts_with("[stepper_") || line.starts_with("[mcu") ||
         line.starts_with("[gcode_macro ");
}

v1::Machine ReadKlipper(const TextFile& file, Reading& reading) {
  const Sections config = ParseKlipperConfig(file, reading);
  if (!config.Has("printer"))
    reading.Fail({file.path}, "it has no [printer] section; give Klipper's main printer.cfg");
  v1::Machine machine;
  machine.set_dialect("klipper");
  ReadToolhead(config["printer"], machine, reading);
  for (const Axis axis : {kX, kY, kZ})
    ReadTravel(config[fmt::format("stepper_{}", kAxisNames[axis])], AxisOf(machine, axis), reading);
  if (config.Has("extruder")) ReadExtruder(config["extruder"], kE, machine, reading);
  if (config.Has("extruder1")) ReadExtruder(config["extruder1"], kE2, machine, reading);
  // A second tool without a second extruder can only be another filament.
  machine.set_filament_changer(!config.Has("extruder1") &&
                               (config.Has("gcode_macro T1") || config.Has("mmu")));
  if (config.Has("firmware_retraction"))
    ReadRetraction(config["firmware_retraction"], *machine.mutable_firmware_retraction(), reading);
  ReadPauses(config, *machine.mutable_pauses());
  WarnOfUnplannedOptions(config, reading);
  return machine;
}

}  // namespace glidepath::machines
