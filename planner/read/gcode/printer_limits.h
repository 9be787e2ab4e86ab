// The commands with which a print sets its own speed and acceleration limits.
#pragma once

#include "planner/model/dialect.h"
#include "planner/read/gcode/line.h"
#include "planner/read/gcode/printer_command.h"
#include "planner/read/gcode/words.h"

namespace glidepath::gcode {

class PrinterLimits {
 public:
  explicit PrinterLimits(Dialect dialect) : dialect_(dialect) {}

  // M201 and M203.
  void SetAxisLimits(int tenths, const Words& words, Axis extruder, Line& line) const;
  // M204.
  void SetAcceleration(const Words& words, Line& line);
  // Klipper's SET_VELOCITY_LIMIT.
  static void SetVelocityLimit(const PrinterCommand& command, Line& line);

  // Marlin and RepRapFirmware keep an acceleration for each kind of move. Call before a move to
  // put the right one in force.
  void Select(bool moves_tool, bool extrudes, Line& line);

 private:
  Dialect dialect_;
  double printing_ = kUnlimited;
  double travel_ = kUnlimited;
  double in_force_ = kUnlimited;
};

}  // namespace glidepath::gcode
