#include "planner/read/gcode/printer/command_kinds.h"

#include <algorithm>
#include <array>

namespace glidepath::gcode {
namespace {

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

bool MayDiffer(const PrinterCommand& command, char letter, double neutral) {
  return ArgumentOf(command, letter, neutral) != neutral || IsUnreadable(command, letter);
}

bool HasAxisOtherThan(const PrinterCommand& command, double neutral) {
  return std::ranges::any_of(std::string_view{"XYZ"},
                             [&](char axis) { return MayDiffer(command, axis, neutral); });
}

}  // namespace

bool IsFirmwareRoutine(int tenths) {
  return std::ranges::count(kFirmwareRoutines, tenths / 10) > 0;
}

bool IsHarmlessMacro(std::string_view name) {
  return std::ranges::count(kHarmlessMacros, name) > 0;
}

bool MovesTool(const PrinterCommand& command) {
  // The probe's test, and loading and unloading filament.
  return command.code == 480 || command.code == 7010 || command.code == 7020;
}

bool CallsStoredMacro(const PrinterCommand& command) {
  // With arguments, M810 to M819 store a macro.
  return command.code == 980 ||
         (command.code >= 8100 && command.code <= 8190 && LettersIn(command) == 0);
}

bool ControlsFlow(std::string_view name) { return std::ranges::count(kFlowWords, name) > 0; }

bool ChangesCalibration(const PrinterCommand& command) {
  if (command.letter == 'G') return command.code == 100 && HasAxisOtherThan(command, 0);
  return command.code == 4280 ||
         (std::ranges::count(kOffsetMcodes, command.code) > 0 && HasAxisOtherThan(command, 0));
}

bool ChangesGeometry(const PrinterCommand& command) {
  if (command.letter == 'G') {
    if (command.code == 100) return MayDiffer(command, 'L', 1);
    return command.code == 901 || std::ranges::count(kGeometryCodes, command.code / 10) > 0;
  }
  // Volumetric extrusion, subprograms, repeated sections, and scaled axes.
  return (command.code == 2000 && MayDiffer(command, 'D', 0) && ArgumentOf(command, 'S', 1) > 0) ||
         command.code == 320 || command.code == 8080 ||
         (command.code == 5790 && HasAxisOtherThan(command, 1));
}

}  // namespace glidepath::gcode
