// The G and M codes that CNC programs may use.
#pragma once

#include <string_view>

#include "planner/read/gcode/cnc/block.h"

namespace glidepath::gcode {

// A range holds whole numbers only; a code with a decimal has a row of its own.
struct CodeRange {
  char letter;
  int first;
  int last;
  Group group;
  Letters takes = 0;  // Besides the axes, F, S and T.
};

// Null if the code is not supported.
const CodeRange* FindCode(char letter, int tenths);

// What a well-known code that is not supported is for, or nothing.
std::string_view PurposeOf(char letter, int tenths);

}  // namespace glidepath::gcode
