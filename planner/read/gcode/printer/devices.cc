#include "planner/read/gcode/printer/devices.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <optional>

#include "planner/base/text.h"

namespace glidepath::gcode {
namespace {

struct DeviceRow {
  int code;
  EventKind kind;
  Halt halt;
};

constexpr auto kDevices = std::to_array<DeviceRow>({
    {m::kPause, EventKind::kPause, Halt::kWait},
    {m::kOptionalPause, EventKind::kPause, Halt::kWait},
    {m::kProgramEnd, EventKind::kProgramEnd, Halt::kStop},
    {m::kSpindleClockwise, EventKind::kSpindle, Halt::kStop},
    {m::kSpindleCounterClockwise, EventKind::kSpindle, Halt::kStop},
    {m::kSpindleOff, EventKind::kSpindle, Halt::kStop},
    {m::kDisableSteppers, EventKind::kCommand, Halt::kStop},
    {m::kPausePrint, EventKind::kPause, Halt::kWait},
    {m::kMotorsOff, EventKind::kCommand, Halt::kStop},
    {m::kSetHotend, EventKind::kToolHeater, Halt::kNone},
    {m::kFanOn, EventKind::kFan, Halt::kNone},
    {m::kFanOff, EventKind::kFan, Halt::kNone},
    {m::kWaitForHotend, EventKind::kToolHeater, Halt::kWait},
    {m::kWaitForHeaters, EventKind::kCommand, Halt::kWait},
    {m::kParkAndPause, EventKind::kPause, Halt::kWait},
    {m::kMakerBotWaitForHotend, EventKind::kCommand, Halt::kWait},
    {m::kMakerBotWaitForBed, EventKind::kCommand, Halt::kWait},
    {m::kSetBed, EventKind::kBedHeater, Halt::kNone},
    {m::kSetChamber, EventKind::kChamberHeater, Halt::kNone},
    {m::kWaitForBed, EventKind::kBedHeater, Halt::kWait},
    {m::kWaitForChamber, EventKind::kChamberHeater, Halt::kWait},
    {m::kWaitForUser, EventKind::kPause, Halt::kWait},
    {m::kTunePid, EventKind::kCommand, Halt::kWait},
    {m::kFinishMoves, EventKind::kCommand, Halt::kStop},
    {m::kChangeFilament, EventKind::kPause, Halt::kWait},
    {m::kPrusaPause, EventKind::kPause, Halt::kWait},
    {m::kLoadFilament, EventKind::kCommand, Halt::kWait},
    {m::kUnloadFilament, EventKind::kCommand, Halt::kWait},
    {m::kMist, EventKind::kCoolant, Halt::kStop},
    {m::kFlood, EventKind::kCoolant, Halt::kStop},
    {m::kCoolantOff, EventKind::kCoolant, Halt::kStop},
    {m::kTestProbe, EventKind::kCommand, Halt::kWait},
    {m::kEmergencyStop, EventKind::kCommand, Halt::kStop},
    {m::kQuickStop, EventKind::kCommand, Halt::kStop},
});

// From 0 to 1, or nothing if the M106 sets no speed.
std::optional<double> FanSpeed(const PrinterCommand& command, Dialect dialect) {
  constexpr double kFullFan = 255;
  const bool is_reprap = dialect == Dialect::kRepRap;
  // With no S, RepRapFirmware sets the fan up, and Marlin's I and T use speeds that it keeps.
  const Letters letters = LettersIn(command);
  if ((letters & LetterBit('S')) == 0 && (is_reprap || (letters & LettersOf("IT")) != 0))
    return std::nullopt;
  const double speed = ArgumentOf(command, 'S', kFullFan);
  // RepRapFirmware takes a speed up to 1 as a fraction.
  return std::clamp(is_reprap && speed <= 1 ? speed : speed / kFullFan, 0.0, 1.0);
}

bool ReadTemperature(const PrinterCommand& command, Dialect dialect, Event& event) {
  const bool waits = event.halt == Halt::kWait;
  // Only a wait has R for its target. Elsewhere it is nothing, or a standby temperature.
  event.value = ArgumentOf(command, 'S', waits ? ArgumentOf(command, 'R', -1) : -1);
  // Klipper waits for any target but 0 from either side. The others do so for R alone.
  event.waits_to_cool =
      waits && (dialect == Dialect::kKlipper ? event.value > 0 : ArgumentOf(command, 'S', -1) < 0);
  return event.value >= 0 && !IsUnreadable(command, 'S');
}

// Returns false if the command does not say what its device is set to.
bool ReadSetting(const PrinterCommand& command, Dialect dialect, int tool, Event& event) {
  switch (event.kind) {
    case EventKind::kToolHeater:
      if (IsUnreadable(command, 'T')) return false;
      event.index = static_cast<int>(ArgumentOf(command, 'T', tool));
      [[fallthrough]];
    case EventKind::kBedHeater:
    case EventKind::kChamberHeater:
      return ReadTemperature(command, dialect, event);
    case EventKind::kFan: {
      const std::optional<double> speed =
          command.code == m::kFanOff ? 0 : FanSpeed(command, dialect);
      event.index = static_cast<int>(ArgumentOf(command, 'P', 0));
      event.value = speed.value_or(0);
      return speed && !IsUnreadable(command, 'P') && !IsUnreadable(command, 'S');
    }
    case EventKind::kSpindle:
      if (command.code == m::kSpindleOff) return true;
      event.index = command.code == m::kSpindleClockwise ? 1 : -1;
      event.value = event.index * ArgumentOf(command, 'S', 0);
      return !IsUnreadable(command, 'S');
    case EventKind::kCoolant:
      event.value = CoolantOfCode(command.code);
      return true;
    default:
      return true;
  }
}

}  // namespace

Event PassThrough(const PrinterCommand& command) { return {.text = PrintableText(command.text)}; }

Event DeviceEvent(const PrinterCommand& command, Dialect dialect, int tool) {
  Event event = PassThrough(command);
  const auto* row = std::ranges::find_if(
      kDevices, [&](const DeviceRow& device) { return device.code == command.code; });
  // A message that must be answered, and Bambu's pause.
  if ((command.code == m::kPrompt && ArgumentOf(command, 'S', 0) >= 2) ||
      (command.code == m::kFinishMoves && ArgumentOf(command, 'U', 0) > 0)) {
    return {.kind = EventKind::kPause, .halt = Halt::kWait, .text = event.text};
  }
  if (row == kDevices.end()) return event;
  event.kind = row->kind;
  event.halt = row->halt;
  if (ReadSetting(command, dialect, tool, event)) return event;
  // It goes on as text, so that it is not taken for "off" or for full speed.
  return {.halt = event.halt, .text = event.text};
}

void WarnOfWhatKlipperMisses(const PrinterCommand& command, const Event& event,
                             const Machine& machine, Line& line) {
  const std::string name = fmt::format("M{}", command.code / 10);
  std::string fault;
  if (event.kind == EventKind::kPause && machine.pause_commands &&
      !machine.pause_commands->contains(name)) {
    fault = fmt::format("this printer's config has no {}, so Klipper would print on", name);
  } else if ((event.kind == EventKind::kToolHeater || event.kind == EventKind::kBedHeater) &&
             ArgumentOf(command, 'S', -1) < 0) {
    fault = fmt::format("Klipper ignores {}'s R, and would turn the heater off", name);
  } else {
    return;
  }
  line.Warn(code::kDialectMismatch,
            fault + "; send it the G-code that is written from this file, and not the file itself");
}

}  // namespace glidepath::gcode
