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

constexpr std::array kFirmwareRoutines = {12, 26, 27, 29, 30,  32,  33,
                                          34, 35, 76, 80, 161, 162, 425};

// Splines, direct stepping, probing moves, work offsets, saved positions and G92's variants.
constexpr std::array kGeometryCodes = {5,  6,  38, 52, 53, 55, 56, 57,
                                       58, 59, 60, 61, 64, 68, 92, 93};

constexpr std::array<std::string_view, 16> kHarmlessMacros = {"EXCLUDE_OBJECT_DEFINE",
                                                              "EXCLUDE_OBJECT_END",
                                                              "EXCLUDE_OBJECT_START",
                                                              "RESPOND",
                                                              "SET_DISPLAY_TEXT",
                                                              "SET_FAN_SPEED",
                                                              "SET_FILAMENT_SENSOR",
                                                              "SET_GCODE_VARIABLE",
                                                              "SET_HEATER_TEMPERATURE",
                                                              "SET_IDLE_TIMEOUT",
                                                              "SET_LED",
                                                              "SET_PIN",
                                                              "SET_PRESSURE_ADVANCE",
                                                              "SET_PRINT_STATS_INFO",
                                                              "SET_TEMPERATURE_FAN_TARGET",
                                                              "TURN_OFF_HEATERS"};

// Home offsets, hotend offsets and babysteps, in tenths.
constexpr std::array kOffsetMcodes = {2060, 2180, 2900};

constexpr std::array<std::string_view, 7> kFlowWords = {"IF",    "ELIF",     "ELSE", "WHILE",
                                                        "BREAK", "CONTINUE", "ABORT"};

bool HasAxisOtherThan(const PrinterCommand& command, double neutral) {
  return std::ranges::any_of(std::string_view{"XYZ"}, [&](char axis) {
    return ArgumentOf(command, axis, neutral) != neutral;
  });
}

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

double ArgumentOf(const PrinterCommand& command, char letter, double otherwise) {
  const std::string_view text = command.arguments;
  for (std::size_t i = 0; i < text.size(); ++i) {
    if (Upper(text[i]) != letter || (i > 0 && IsLetter(text[i - 1]))) continue;
    std::string_view rest = text.substr(i + 1);
    SkipBlanks(rest);
    if (double value = 0; TakeNumber(rest, value)) return value;
  }
  return otherwise;
}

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

bool IsFirmwareRoutine(int tenths) {
  return std::ranges::count(kFirmwareRoutines, tenths / 10) > 0;
}

bool IsHarmlessMacro(std::string_view name) {
  return std::ranges::count(kHarmlessMacros, name) > 0;
}

bool CallsStoredMacro(const PrinterCommand& command) {
  // With arguments, M810 to M819 store a macro.
  return command.code == 980 ||
         (command.code >= 8100 && command.code <= 8190 && command.arguments.empty());
}

bool ControlsFlow(std::string_view name) { return std::ranges::count(kFlowWords, name) > 0; }

bool ChangesCalibration(const PrinterCommand& command) {
  if (command.letter == 'G') return command.code == 100 && HasAxisOtherThan(command, 0);
  return command.code == 4280 ||
         (std::ranges::count(kOffsetMcodes, command.code) > 0 && HasAxisOtherThan(command, 0));
}

bool ChangesGeometry(const PrinterCommand& command) {
  if (command.letter == 'G') {
    if (command.code == 100) return ArgumentOf(command, 'L', 1) != 1;
    return command.code == 901 || std::ranges::count(kGeometryCodes, command.code / 10) > 0;
  }
  // Volumetric extrusion, subprograms, repeated sections, and scaled axes.
  return (command.code == 2000 && ArgumentOf(command, 'D', 0) > 0 &&
          ArgumentOf(command, 'S', 1) > 0) ||
         command.code == 320 || command.code == 8080 ||
         (command.code == 5790 && HasAxisOtherThan(command, 1));
}

}  // namespace glidepath::gcode
