// Tells, at its end, whether a document was a whole print.
#pragma once

#include <cstdint>

#include "planner/read/gcode/line.h"

namespace glidepath::gcode {

// A print has no closing command, and any word may be a macro. So a file that is cut short, or is
// prose, shows only in what it lacks.
class TruncationCheck {
 public:
  void NoteCode() { has_code_ = true; }
  void NoteHeating() { has_begun_ = true; }
  // A command that end code has. `filament_mm` is how much has been fed so far.
  void NoteEnding(double filament_mm) { filament_at_ending_mm_ = filament_mm; }
  // A macro may be the start code or the end code.
  void NoteUnknownMacro(double filament_mm, Source source);

  void Report(double filament_mm, bool has_layers, Line& last) const;

 private:
  bool has_code_ = false;
  bool has_begun_ = false;
  double filament_at_ending_mm_ = 0;
  std::uint64_t macros_ = 0;
  Source first_macro_ = 0;
};

}  // namespace glidepath::gcode
