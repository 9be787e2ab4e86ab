// Runs printer G-code as Marlin, Klipper or RepRapFirmware does, and yields operations.
#pragma once

#include <map>
#include <string>
#include <string_view>

#include "planner/read/gcode/line.h"
#include "planner/read/gcode/printer_command.h"
#include "planner/read/gcode/printer_motion.h"
#include "planner/read/gcode/words.h"

namespace glidepath::gcode {

class PrinterInterpreter {
 public:
  explicit PrinterInterpreter(const PrinterSetup& setup)
      : dialect_(setup.dialect), motion_(setup) {}

  void Interpret(std::string_view text, Line& line);
  // A print has no end marker to look for.
  void Finish(Line& /*line*/) const {}

 private:
  struct SavedState {
    PrinterModes modes;
    Vec position;
  };

  [[nodiscard]] bool TakesWords(const PrinterCommand& command) const;
  void RunGcode(const PrinterCommand& command, Line& line);
  void RunMcode(int tenths, Line& line);
  void RunAsText(const PrinterCommand& command, Line& line);
  void RunDwell(Line& line) const;
  void RunToolChange(const PrinterCommand& command, Line& line);
  void RunMacro(const PrinterCommand& command, Line& line);
  void SetRetraction(double length, double velocity, Line& line);
  void SaveState(const PrinterCommand& command, Line& line);
  void RestoreState(const PrinterCommand& command, Line& line);
  // Emits a wait during which firmware may move the tool.
  void EmitRoutine(const PrinterCommand& command, EventKind kind, Line& line) const;

  Dialect dialect_;
  PrinterMotion motion_;
  Words words_;
  int tool_ = 0;
  std::map<std::string, SavedState> saved_states_;
};

}  // namespace glidepath::gcode
