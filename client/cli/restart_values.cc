#include "client/cli/restart_values.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "planner/base/decimal.h"
#include "planner/base/text.h"
#include "planner/model/dialect.h"
#include "proto/wire/enums.h"
#include "proto/wire/machine_wire.h"

namespace glidepath::cli {
namespace {

using Value = absl::StatusOr<std::string>;
using Settings = google::protobuf::RepeatedPtrField<v1::DeviceSetting>;

std::string Number(double value) { return DecimalText(value, 4); }

bool IsForPrinter(const v1::Summary& summary) {
  return IsPrinterDialect(DialectNamed(summary.target()).value_or(Dialect::kLinuxCnc));
}

bool Has(const google::protobuf::RepeatedField<int>& axes, std::size_t axis) {
  return std::ranges::count(axes, EnumToProto<v1::Axis>(axis)) > 0;
}

std::optional<double> SettingOf(const Settings& settings, int index) {
  const auto found = std::ranges::find(settings, index, &v1::DeviceSetting::index);
  return found == settings.end() ? std::nullopt : std::optional(found->value());
}

Value ToolTemperature(const v1::Summary& summary) {
  const v1::MachineState& state = summary.restart().state();
  std::optional<double> degrees = SettingOf(state.tool_heaters(), state.tool());
  // Tools that share an extruder share its heater.
  if (!degrees && !Has(summary.axes(), kE2)) degrees = SettingOf(state.tool_heaters(), 0);
  if (degrees) return Number(*degrees);
  return absl::InvalidArgumentError("is not in the document, as when a macro heats; write it out");
}

std::string SpindleCommand(const v1::MachineState& state) {
  if (state.spindle_direction() == 0) return "M5";
  const std::string code = state.spindle_direction() > 0 ? "M3" : "M4";
  return state.spindle_rpm() == 0 ? code : code + " S" + Number(std::abs(state.spindle_rpm()));
}

std::string CoolantCommands(const v1::MachineState& state, bool has_mist) {
  if (state.mist() && has_mist) return state.flood() ? "M7\nM8" : "M7";
  return state.flood() ? "M8" : "M9";
}

Value InMm(double length, PreambleModes modes) {
  if (modes.has_mm) return Number(length);
  return absl::InvalidArgumentError("is in mm; put G21 or {modes} on a line before");
}

// A machine that has just been turned on is in G54, with no tool length.
Value WorkCoordinate(const v1::RestartPoint& restart, std::size_t axis, PreambleModes modes) {
  if (ReadPosition(restart.shift())[axis] != 0) {
    return absl::InvalidArgumentError(
        "counts from a G92 or its kin, which is restated only after the preamble; use machine "
        "coordinates");
  }
  if (!Has(restart.placed_axes(), axis)) {
    return absl::InvalidArgumentError(
        "has not been given by the program there, as after G53 or a tool change; leave the axis "
        "clear of the work, for the job to move");
  }
  for (const std::string_view code : {"G43", "G55", "G56", "G57", "G58", "G59"}) {
    if (!modes.has_all && restart.state().modes().find(code) != std::string::npos) {
      return absl::InvalidArgumentError(
          fmt::format("counts from {}; put {{modes}} on a line before", code));
    }
  }
  return InMm(ReadPosition(restart.state().work_position())[axis], modes);
}

}  // namespace

RestartValues ValuesOf(const v1::Machine& machine, const v1::Summary& summary,
                       const absl::StatusOr<double>& stopped_z, PreambleModes modes) {
  const v1::MachineState& state = summary.restart().state();
  modes.has_mm = modes.has_mm || IsForPrinter(summary);
  RestartValues values = {
      {"{modes}", state.modes()},
      {"{feed}", InMm(state.feed() * kSecondsPerMinute, modes)},
      {"{tool}", Number(state.tool())},
      {"{tool_temperature}", ToolTemperature(summary)},
      {"{bed_temperature}", Number(state.bed_heater())},
      {"{chamber_temperature}", Number(state.chamber_heater())},
      {"{fan}", Number(std::round(255 * SettingOf(state.fans(), 0).value_or(0)))},
      {"{spindle}", Number(std::abs(state.spindle_rpm()))},
      {"{start_spindle}", SpindleCommand(state)},
      {"{start_coolant}",
       CoolantCommands(state, summary.target() != "grbl" || machine.mist_coolant())},
      {"{stopped_z}", stopped_z.ok() ? InMm(*stopped_z, modes)
                                     : absl::InvalidArgumentError("has no value: " +
                                                                  MessageOf(stopped_z.status()))}};
  for (std::size_t axis = 0; axis < kAxisLetters.size(); ++axis) {
    const std::string name(kAxisNames[axis]);
    values["{" + name + "}"] = InMm(ReadPosition(state.position())[axis], modes);
    values["{work_" + name + "}"] = WorkCoordinate(summary.restart(), axis, modes);
  }
  return values;
}

absl::Status CheckNothingForgotten(const v1::Summary& summary, const std::string& commands) {
  const v1::RestartPoint& restart = summary.restart();
  const auto names = [&](const std::string& name) {
    return commands.find("{" + name + "}") != std::string::npos;
  };
  if (IsForPrinter(summary) && restart.state().tool() != 0 && !names("tool")) {
    return absl::InvalidArgumentError(fmt::format(
        "the job goes on with tool {}; select it with T{{tool}}", restart.state().tool()));
  }
  for (const Axis axis : {kA, kB, kC}) {
    const std::string name(kAxisNames[axis]);
    const bool is_used =
        Has(restart.placed_axes(), axis) || ReadPosition(restart.state().position())[axis] != 0;
    if (!is_used || names(name) || names("work_" + name)) continue;
    return absl::InvalidArgumentError(
        fmt::format("the job has turned {0}; bring it to {{work_{0}}} or {{{0}}}", name));
  }
  return absl::OkStatus();
}

}  // namespace glidepath::cli
