// One line of G-code being interpreted, and where its results go.
#pragma once

#include <string>
#include <string_view>
#include <utility>

#include "planner/model/diagnostics.h"
#include "planner/model/operation.h"

namespace glidepath::gcode {

class Line {
 public:
  Line(Source number, Operations& operations, Diagnostics& diagnostics)
      : number_(number), operations_(operations), diagnostics_(diagnostics) {}

  template <typename Action>
  void Emit(Action&& action) {
    operations_.emplace_back(number_, std::forward<Action>(action));
  }

  // Returns false, so that a step of interpretation can end with `return line.Fail(...)`.
  bool Fail(std::string_view code, std::string message) {
    diagnostics_.Error(code, number_, std::move(message));
    return false;
  }

  void Warn(std::string_view code, std::string message) {
    diagnostics_.Warn(code, number_, std::move(message));
  }

 private:
  Source number_;
  Operations& operations_;
  Diagnostics& diagnostics_;
};

}  // namespace glidepath::gcode
