#include "planner/read/gcode/printer/devices.h"

#include <algorithm>
#include <array>

#include "planner/model/text.h"

namespace glidepath::gcode {
namespace {

struct DeviceRow {
  int number;
  EventKind kind;
  Halt halt;
};

constexpr std::array<DeviceRow, 32> kDevices = {{
    {0, EventKind::kPause, Halt::kWait},           {1, EventKind::kPause, Halt::kWait},
    {2, EventKind::kProgramEnd, Halt::kStop},      {3, EventKind::kSpindle, Halt::kStop},
    {4, EventKind::kSpindle, Halt::kStop},         {5, EventKind::kSpindle, Halt::kStop},
    {18, EventKind::kCommand, Halt::kStop},        {25, EventKind::kPause, Halt::kWait},
    {84, EventKind::kCommand, Halt::kStop},        {104, EventKind::kToolHeater, Halt::kNone},
    {106, EventKind::kFan, Halt::kNone},           {107, EventKind::kFan, Halt::kNone},
    {109, EventKind::kToolHeater, Halt::kWait},    {116, EventKind::kCommand, Halt::kWait},
    {125, EventKind::kPause, Halt::kWait},         {133, EventKind::kCommand, Halt::kWait},
    {134, EventKind::kCommand, Halt::kWait},       {140, EventKind::kBedHeater, Halt::kNone},
    {141, EventKind::kChamberHeater, Halt::kNone}, {190, EventKind::kBedHeater, Halt::kWait},
    {191, EventKind::kChamberHeater, Halt::kWait}, {226, EventKind::kPause, Halt::kWait},
    {303, EventKind::kCommand, Halt::kWait},       {400, EventKind::kCommand, Halt::kStop},
    {600, EventKind::kPause, Halt::kWait},         {601, EventKind::kPause, Halt::kWait},
    {701, EventKind::kCommand, Halt::kWait},       {702, EventKind::kCommand, Halt::kWait},
    {7, EventKind::kCoolant, Halt::kStop},         {8, EventKind::kCoolant, Halt::kStop},
    {9, EventKind::kCoolant, Halt::kStop},         {48, EventKind::kCommand, Halt::kWait},
}};

void ReadSetting(const PrinterCommand& command, int tool, Event& event) {
  constexpr double kFullFan = 255;
  const int number = command.code / 10;
  switch (event.kind) {
    case EventKind::kToolHeater:
      event.index = static_cast<int>(ArgumentOf(command, 'T', tool));
      [[fallthrough]];
    case EventKind::kBedHeater:
    case EventKind::kChamberHeater:
      event.value = ArgumentOf(command, 'S', ArgumentOf(command, 'R', -1));
      // With no temperature it sets none, and must not be taken for "off".
      if (event.value < 0) event = {.halt = event.halt, .text = event.text};
      break;
    case EventKind::kFan:
      event.index = static_cast<int>(ArgumentOf(command, 'P', 0));
      event.value =
          number == 107 ? 0 : std::clamp(ArgumentOf(command, 'S', kFullFan) / kFullFan, 0.0, 1.0);
      break;
    case EventKind::kSpindle:
      if (number != 5) event.value = (number == 3 ? 1 : -1) * ArgumentOf(command, 'S', 0);
      break;
    case EventKind::kCoolant:
      event.value = number == 9 ? 0 : number - 6;
      break;
    default:
      break;
  }
}

}  // namespace

Event PassThrough(const PrinterCommand& command) { return {.text = PrintableText(command.text)}; }

Event DeviceEvent(const PrinterCommand& command, int tool) {
  Event event = PassThrough(command);
  const auto* row = std::ranges::find_if(
      kDevices, [&](const DeviceRow& device) { return device.number * 10 == command.code; });
  // A message that must be answered, and Bambu's pause.
  if ((command.code == 2910 && ArgumentOf(command, 'S', 0) >= 2) ||
      (command.code == 4000 && ArgumentOf(command, 'U', 0) > 0)) {
    return {.kind = EventKind::kPause, .halt = Halt::kWait, .text = event.text};
  }
  if (row == kDevices.end()) return event;
  event.kind = row->kind;
  event.halt = row->halt;
  ReadSetting(command, tool, event);
  return event;
}

}  // namespace glidepath::gcode
