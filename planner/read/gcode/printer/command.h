// Parses printer G-code. A command is named first, and only the commands that we act on have their
// arguments read: the rest may hold any text.
#pragma once

#include <optional>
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
  Letters bare = 0;  // The flags that ReadWords() found without a number.
};

// Removes the comment, and a line number with its checksum, which must be right.
bool StripFraming(std::string_view& text, Dialect dialect, Line& line);

// `text` is stripped and not empty.
bool NameCommand(std::string_view text, PrinterCommand& command, Line& line);

// Reads the arguments as words, up to a second command on the line, which is left in `rest`.
// The letters in `flags` may come without a number.
bool ReadWords(PrinterCommand& command, Letters flags, Words& words, std::string_view& rest,
               Line& line);

// RepRapFirmware runs every command on a line. For one whose arguments are not read as words, this
// cuts off what follows it, and returns that.
std::string_view CutAtNextCommand(PrinterCommand& command);

// These three are for commands that go on as text, where an argument that is not a plain number is
// no fault. They pass over comments, strings and expressions.
double ArgumentOf(const PrinterCommand& command, char letter, double otherwise);
// Whether the value is an expression, a slicer's placeholder, or out of range.
bool IsUnreadable(const PrinterCommand& command, char letter);
// The letters among the arguments, with a value or without.
Letters LettersIn(const PrinterCommand& command);

// The value of NAME=VALUE among a macro's arguments, without quotes around it; `name` is in upper
// case.
std::optional<std::string_view> MacroArgument(const PrinterCommand& command, std::string_view name);

// Reads a macro's argument as a number, and leaves `value` alone if it is not there.
bool ReadMacroNumber(const PrinterCommand& command, std::string_view name, double& value,
                     Line& line);

}  // namespace glidepath::gcode
