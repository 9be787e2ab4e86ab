// The words that work a mill's devices. They stop the motion where LinuxCNC does.
#pragma once

#include "planner/read/gcode/cnc/block.h"
#include "planner/read/gcode/cnc/state.h"
#include "planner/read/gcode/line.h"

namespace glidepath::gcode {

// S, T, and every M-code but the stops.
bool RunDevices(const Block& block, CncState& state, Line& line);

// Turns the spindle one way (1), the other (-1), or not at all.
void EmitSpindle(int direction, const CncState& state, Line& line, bool goes_with_move = false);

// Turns the operator's overrides off, or on again, if the program has left them on.
void EmitOverrideLock(bool locks, const CncState& state, Line& line);

}  // namespace glidepath::gcode
