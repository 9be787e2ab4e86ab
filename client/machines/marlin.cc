// What Marlin's answers to M503 and M211 mean.

#include <fmt/core.h>

#include <algorithm>
#include <numbers>

#include "client/machines/formats.h"
#include "client/machines/sections.h"
#include "planner/base/characters.h"
#include "proto/wire/model_fields.h"

namespace glidepath::machines {
namespace {

struct Refusal {
  const char* command;
  const char* cause;
};

// Other files have M201 and M203 too, with other meanings.
constexpr std::array kRefusals = {
    Refusal{"G1", "this is a program, not the answer to M503"},
    Refusal{"M566", "this is from RepRapFirmware, whose settings are not read; write JSON"},
    Refusal{"M665", "a delta, SCARA or polar machine cannot be planned"},
    Refusal{"G20", "the answer is in inches; send G21, then M503 again"}};

void CheckKind(const Sections& report, Reading& reading) {
  for (const auto& [command, cause] : kRefusals) {
    if (report.Has(command)) reading.Fail(report[command].place, cause);
  }
  // Before it had S, Marlin said "off" by a last diameter of 0.
  const Section filament = report["M200"];
  if (const Value on = filament.Or("S", filament.Or("D", "0").text); reading.Number(on) != 0)
    reading.Fail(on.place, "E in cubic mm cannot be planned; send M200 D0, then M503 again");
  for (const std::string command : {"M201", "M203", "M204", "M205"}) {
    if (!report.Has(command))
      reading.Fail({report.file}, command + " is missing; save the whole answer to M503");
  }
}

void ReadAxes(const Sections& report, v1::Machine& machine, Reading& reading) {
  const auto read = [&](Axis axis, const std::string& letter, const std::string& tool) {
    const auto limit = [&](const std::string& command) {
      return reading.Positive(
          report[report.Has(command + tool) ? command + tool : command].Require(letter, reading));
    };
    AxisOf(machine, axis).set_max_velocity(limit("M203"));
    AxisOf(machine, axis).set_max_acceleration(limit("M201"));
  };
  for (const Axis axis : {kX, kY, kZ}) read(axis, {kAxisLetters[axis]}, "");
  if (report["M203"].Find("E") != nullptr) read(kE, "E", "");
  if (report.Has("M203 T1") || report.Has("M218 T1")) read(kE2, "E", " T1");
}

std::vector<Axis> ExtrudersOf(const v1::Machine& machine) {
  std::vector<Axis> extruders;
  if (machine.axes().has_e()) extruders.push_back(kE);
  if (machine.axes().has_e2()) extruders.push_back(kE2);
  return extruders;
}

// A machine has one acceleration for its path. Marlin 1.0 has S for that, and T for retractions.
void ReadAcceleration(const Section& m204, v1::Machine& machine, Reading& reading) {
  const bool is_old = m204.Find("S") != nullptr && m204.Find("P") == nullptr;
  const double travel = reading.Positive(m204.Require(is_old ? "S" : "T", reading));
  const double printing = reading.Positive(m204.Or("P", m204.Or(is_old ? "S" : "T", "").text));
  machine.set_max_acceleration(std::min(printing, travel));
  if (printing != travel) {
    reading.Warn(m204.place,
                 fmt::format("printing and travel are both planned at the lower of M204 "
                             "P and T, {} mm/s^2",
                             machine.max_acceleration()));
  }
  const Value* const retraction = m204.Find(is_old ? "T" : "R");
  if (retraction == nullptr) return;
  for (const Axis axis : ExtrudersOf(machine)) {
    v1::AxisLimits& limits = AxisOf(machine, axis);
    limits.set_max_acceleration(std::min(limits.max_acceleration(), reading.Positive(*retraction)));
  }
}

void ReadCorners(const Section& m205, v1::Machine& machine, Reading& reading) {
  if (const Value* const x = m205.Find("X")) {
    // Marlin 1.0 has one value for X and Y.
    AxisOf(machine, kX).set_max_velocity_step(reading.NotNegative(*x));
    AxisOf(machine, kY).set_max_velocity_step(reading.NotNegative(m205.Or("Y", x->text)));
    AxisOf(machine, kZ).set_max_velocity_step(reading.NotNegative(m205.Require("Z", reading)));
    for (const Axis axis : ExtrudersOf(machine))
      AxisOf(machine, axis).set_max_velocity_step(reading.NotNegative(m205.Require("E", reading)));
    return;
  }
  // Through a right angle, v^2 = J a / (sqrt(2) - 1).
  const double deviation_mm = reading.Positive(m205.Require("J", reading));
  const auto speed_at = [&](double acceleration) {
    return std::sqrt(deviation_mm * acceleration / (std::numbers::sqrt2 - 1));
  };
  v1::JunctionDeviation& corners = *machine.mutable_junction_deviation();
  corners.set_square_corner_velocity(speed_at(machine.max_acceleration()));
  corners.set_corner_acceleration(machine.max_acceleration());
  corners.set_minimum_cruise_ratio(0);
  if (const Value* const step = m205.Find("E")) {
    corners.set_extruder_corner_velocity(reading.NotNegative(*step));
  } else if (machine.axes().has_e()) {
    corners.set_extruder_corner_velocity(speed_at(machine.axes().e().max_acceleration()));
  }
}

void ReadRetraction(const Sections& report, v1::Machine& machine, Reading& reading) {
  const Section retract = report["M207"];
  const Section recover = report["M208"];
  const Value feed = retract.Require("F", reading);
  v1::FirmwareRetraction& retraction = *machine.mutable_firmware_retraction();
  retraction.set_length(reading.NotNegative(retract.Require("S", reading)));
  retraction.set_velocity(reading.Positive(feed) / kSecondsPerMinute);
  if (reading.Number(retract.Or("Z", "0")) != 0 || reading.Number(recover.Or("S", "0")) != 0 ||
      reading.Number(recover.Or("F", feed.text)) != reading.Number(feed)) {
    reading.Warn(retract.place,
                 "G10 and G11 are planned with M207's S and F, without its Z or M208");
  }
}

void ReadTravel(const Sections& report, v1::Machine& machine, Reading& reading) {
  for (const Axis axis : {kX, kY, kZ}) {
    const std::string letter = {kAxisLetters[axis]};
    AxisOf(machine, axis).set_min(reading.Number(report["MIN:"].Require(letter, reading)));
    AxisOf(machine, axis).set_max(reading.Number(report["MAX:"].Require(letter, reading)));
  }
}

void WarnOfUnplannedSettings(const Sections& report, Reading& reading) {
  constexpr std::array<std::array<const char*, 3>, 4> kLeftOut = {
      {{"M200", "L", "the limit on flow"},
       {"M205", "S", "the least feed"},
       {"M205", "T", "the least feed for travel"},
       {"M209", "S", "automatic retraction"}}};
  for (const auto& [command, letter, meaning] : kLeftOut) {
    if (const Value value = report[command].Or(letter, "0"); reading.Number(value) != 0)
      reading.Warn(value.place, fmt::format("{} ({}) is left out of a plan", meaning, value.name));
  }
}

}  // namespace

bool IsMarlinLine(std::string_view line) {
  const std::string upper = UpperCased(line);
  return upper.find("M201 ") != std::string::npos || upper.find("M203 ") != std::string::npos;
}

v1::Machine ReadMarlin(const TextFile& file, Reading& reading) {
  const Sections report = ParseMarlinReport(file, reading);
  CheckKind(report, reading);
  v1::Machine machine;
  machine.set_dialect("marlin");
  machine.set_keeps_extrusion_mode(report.Has("STEALTH"));
  ReadAxes(report, machine, reading);
  ReadAcceleration(report["M204"], machine, reading);
  ReadCorners(report["M205"], machine, reading);
  if (report.Has("M207")) ReadRetraction(report, machine, reading);
  if (report["MAX:"].Find("X") == nullptr) {
    reading.Warn({file.path},
                 "it has no travel, so a print of any size fits; add the answer to M211");
  } else if (report["M211"].Or("S", "1").text != "0") {
    ReadTravel(report, machine, reading);
  }
  WarnOfUnplannedSettings(report, reading);
  return machine;
}

}  // namespace glidepath::machines
