// Printer commands that work a device, wait, or mean nothing to a planner.
#pragma once

#include "planner/model/operation.h"
#include "planner/read/gcode/line.h"
#include "planner/read/gcode/printer/command.h"

namespace glidepath::gcode {

// These commands go on as text, so an argument that is not a plain number is no fault of ours.
double ArgumentOf(const PrinterCommand& command, char letter, double otherwise);

// The command as an event that happens on the way.
Event PassThrough(const PrinterCommand& command);

// The event for an M-code that leaves the interpreter's state alone.
Event DeviceEvent(const PrinterCommand& command, int tool);

// Whether a G-code is one of firmware's own routines, such as levelling, wiping or parking.
bool IsFirmwareRoutine(int tenths);

// Whether a command, named in upper case, is a Klipper built-in that neither moves nor waits.
bool IsHarmlessMacro(std::string_view name);

// Whether an M-code runs commands that the printer keeps.
bool CallsStoredMacro(const PrinterCommand& command);

// Whether a word, in upper case, is one of RepRapFirmware's branches or loops.
bool ControlsFlow(std::string_view name);

// Whether a command replaces an offset that the printer keeps, and whose old value we do not know.
bool ChangesCalibration(const PrinterCommand& command);

// Whether a command makes firmware move in a way that the file's moves do not show, so that
// planning on past it would misread them.
bool ChangesGeometry(const PrinterCommand& command);

}  // namespace glidepath::gcode
