// Runs printer G-code as Marlin, Klipper or RepRapFirmware does, and yields operations.
#pragma once

#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "planner/read/gcode/line.h"
#include "planner/read/gcode/printer/command.h"
#include "planner/read/gcode/printer/motion.h"
#include "planner/read/gcode/printer/plain_move.h"
#include "planner/read/gcode/printer/slicer_comments.h"
#include "planner/read/gcode/printer/truncation_check.h"
#include "planner/read/gcode/words.h"

namespace glidepath::gcode {

// It owns the printer's state. Give it each line in order, and then call Finish().
class PrinterInterpreter {
 public:
  explicit PrinterInterpreter(const PrinterSetup& setup)
      : dialect_(setup.choice.dialect), is_bambu_(setup.choice.is_bambu), motion_(setup) {}

  void Interpret(std::string_view text, Line& line);

  // Does the same more quickly for the first line of `text`, if it is a plain move. Returns its
  // size with its end, or else 0.
  std::size_t InterpretPlainMove(std::string_view text, Line& line) {
    const PlainMove move = ReadPlainMove(text, words_);
    if (move.bytes == 0) return 0;
    truncation_check_.NoteCode();
    motion_.RunMove(move.tenths, words_, line);
    return move.bytes;
  }

  // Call once, with the last line.
  void Finish(Line& line) const {
    truncation_check_.Report(filament_mm(), comments_.has_layers(), line);
  }

 private:
  struct SavedState {
    PrinterModes modes;
    Vec position;
  };

  [[nodiscard]] double filament_mm() const {
    return motion_.position()[kE] + motion_.position()[kE2];
  }
  [[nodiscard]] bool TakesWords(const PrinterCommand& command) const;
  void RunGcode(const PrinterCommand& command, Line& line);
  void RunMcode(const PrinterCommand& command, Line& line);
  // M220 and M221.
  void RunFactor(const PrinterCommand& command, Line& line);
  void RunAsText(const PrinterCommand& command, Line& line);
  void RunDevice(const PrinterCommand& command, Line& line);
  void RunDwell(Line& line) const;
  void RunToolChange(const PrinterCommand& command, Line& line);
  void ChangeTool(const PrinterCommand& command, int tool, Line& line);
  // Tells writers of the command as it was written.
  static void Note(Setting::Topic topic, const PrinterCommand& command, Line& line);
  // Emits a wait during which firmware may move the tool.
  void EmitRoutine(const PrinterCommand& command, Line& line, EventKind kind = EventKind::kCommand,
                   int index = 0) const;

  // Named macros, and the states that they save and restore.
  void RunMacro(const PrinterCommand& command, Line& line);
  void RunUnknownMacro(const PrinterCommand& command, Line& line);
  // RepRapFirmware's M120 and M121.
  void PushOrPopState(bool push, Line& line);
  void SaveState(const PrinterCommand& command, Line& line);
  void RestoreState(const PrinterCommand& command, Line& line);

  Dialect dialect_;
  bool is_bambu_;
  PrinterMotion motion_;
  SlicerComments comments_;
  TruncationCheck truncation_check_;
  Words words_;
  std::vector<PrinterModes> pushed_states_;
  std::map<std::string, SavedState> saved_states_;
};

}  // namespace glidepath::gcode
