// Turns the printer commands that work a device or wait into events.
#pragma once

#include "planner/model/dialect.h"
#include "planner/model/operation.h"
#include "planner/read/gcode/printer/command.h"

namespace glidepath::gcode {

// The command as an event that happens on the way.
Event PassThrough(const PrinterCommand& command);

// The event for an M-code that leaves the interpreter's state alone.
Event DeviceEvent(const PrinterCommand& command, Dialect dialect, int tool);

// For a command of Marlin's that is planned as it was meant, but that Klipper would misread.
void WarnOfWhatKlipperMisses(const PrinterCommand& command, const Event& event,
                             const Machine& machine, Line& line);

}  // namespace glidepath::gcode
