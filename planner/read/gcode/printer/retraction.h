// The commands that set how G10 and G11 move the filament.
#pragma once

#include "planner/model/dialect.h"
#include "planner/read/gcode/line.h"
#include "planner/read/gcode/printer/command.h"
#include "planner/read/gcode/printer/motion.h"
#include "planner/read/gcode/words.h"

namespace glidepath::gcode {

// M207, and Marlin's M208.
void SetRetraction(int tenths, const Words& words, Dialect dialect, PrinterMotion& motion,
                   Line& line);

// Klipper's SET_RETRACTION.
void SetRetraction(const PrinterCommand& command, PrinterMotion& motion, Line& line);

}  // namespace glidepath::gcode
