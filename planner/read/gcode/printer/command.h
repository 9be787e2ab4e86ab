// Parses printer G-code. A command is named first, and only the commands that we act on have their
// arguments read: the rest may hold any text.
#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "planner/read/gcode/line.h"
#include "planner/read/gcode/words.h"

namespace glidepath::gcode {

// Views into the line.
struct PrinterCommand {
  char letter = 0;  // 'G', 'M' or 'T', or 0 for a named macro.
  int code = -1;    // In tenths; -1 if there is no plain number, as in "Tx".
  std::string_view name;
  std::string_view arguments;
  std::string_view text;
};

// Removes the comment, and a line number with its checksum, which must be right.
bool StripFraming(std::string_view& text, Line& line);

// `text` is stripped and not empty.
bool NameCommand(std::string_view text, PrinterCommand& command, Line& line);

// Reads the arguments as words, up to a second command on the line, which is left in `rest`.
// The letters in `flags` may come without a number.
bool ReadWords(PrinterCommand& command, Letters flags, Words& words, std::string_view& rest,
               Line& line);

// These commands go on as text, so an argument that is not a plain number is no fault of ours.
double ArgumentOf(const PrinterCommand& command, char letter, double otherwise);

// The value of NAME=VALUE among a macro's arguments; `name` is in upper case.
std::optional<std::string_view> MacroArgument(const PrinterCommand& command, std::string_view name);

// Reads a macro's argument as a number, and leaves `value` alone if it is not there.
bool ReadMacroNumber(const PrinterCommand& command, std::string_view name, double& value,
                     Line& line);

}  // namespace glidepath::gcode
