// Reads values: numbers, parameters, functions, and expressions in brackets.
#pragma once

#include <optional>
#include <string_view>

#include "planner/read/gcode/cnc/parameters.h"
#include "planner/read/gcode/line.h"

namespace glidepath::gcode {

// LinuxCNC takes numbers this close as equal, and as whole.
inline constexpr double kEqualWithin = 1e-4;

std::optional<int> WholeNumber(double value);

// Takes from the front of `text`, which is in upper case and has no blanks. Every value is finite.
// All three must outlive the evaluator.
class Evaluator {
 public:
  static constexpr int kMaxDepth = 50;

  Evaluator(std::string_view& text, const Parameters& parameters, Line& line)
      : text_(text), parameters_(parameters), line_(line) {}

  bool TakeValue(double& value);
  // What follows a '#'.
  bool TakeParameterId(ParameterId& id);

 private:
  bool TakeOperand(double& value);
  bool TakeBracketed(double& value);
  bool TakeOperations(int least_precedence, double& value);
  bool TakeParameter(double& value);
  bool TakeFunction(double& value);
  bool Take(std::string_view token);
  bool FailExpecting(std::string_view what);

  std::string_view& text_;
  const Parameters& parameters_;
  Line& line_;
  int depth_ = 0;
};

}  // namespace glidepath::gcode
