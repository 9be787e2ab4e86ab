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

}  // namespace glidepath::gcode
