#include "planner/read/gcode/printer/truncation_check.h"

namespace glidepath::gcode {

void TruncationCheck::NoteUnknownMacro(double filament_mm, Source source) {
  if (macros_++ == 0) first_macro_ = source;
  NoteHeating();
  NoteEnding(filament_mm);
}

void TruncationCheck::Report(double filament_mm, bool has_layers, Line& last) const {
  // A short script may be all macros.
  constexpr std::uint64_t kMostMacrosAlone = 10;
  if (!has_code_ && macros_ > kMostMacrosAlone) {
    last.FailAt(first_macro_, code::kSyntax,
                "this is not G-code, as no line has a G, M or T code; give the sliced file");
  } else if (has_layers && has_begun_ && filament_mm > filament_at_ending_mm_) {
    last.Warn(code::kMissingEnd,
              "the print has no end code that turns its heater off; it may be cut short");
  }
}

}  // namespace glidepath::gcode
