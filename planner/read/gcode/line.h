// One line of G-code being interpreted, and where its results go.
#pragma once

#include <iterator>
#include <string>
#include <string_view>
#include <utility>

#include "planner/model/diagnostics.h"
#include "planner/model/operation.h"

namespace glidepath::gcode {

class Line {
 public:
  Line(Source number, Operations& operations, Diagnostics& diagnostics)
      : number_(number), operations_(operations), target_(&operations), diagnostics_(diagnostics) {}

  template <typename Action>
  void Emit(Action&& action) {
    target_->emplace_back(number_, std::forward<Action>(action));
  }

  // Emits into `held` from now on, until Release() passes those operations on.
  void HoldIn(Operations* held) { target_ = held; }
  void Release(Operations& held) {
    operations_.insert(operations_.end(), std::make_move_iterator(held.begin()),
                       std::make_move_iterator(held.end()));
    held.clear();
    target_ = &operations_;
  }

  [[nodiscard]] Source number() const { return number_; }

  // Returns false, so that a step of interpretation can end with `return line.Fail(...)`.
  bool Fail(std::string_view code, std::string message) {
    return FailAt(number_, code, std::move(message));
  }
  bool FailAt(Source number, std::string_view code, std::string message) {
    diagnostics_.Error(code, number, std::move(message));
    return false;
  }

  void Warn(std::string_view code, std::string message) {
    diagnostics_.Warn(code, number_, std::move(message));
  }

 private:
  Source number_;
  Operations& operations_;
  Operations* target_;
  Diagnostics& diagnostics_;
};

}  // namespace glidepath::gcode
