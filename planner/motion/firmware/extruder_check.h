// Warns of printing moves that pass the extruder's limits under Klipper's model.
#pragma once

#include <cstdint>
#include <optional>
#include <string_view>

#include "planner/machine/machine.h"
#include "planner/model/diagnostics.h"
#include "planner/model/operation.h"
#include "planner/motion/firmware/corner_model.h"

namespace glidepath {

// Klipper holds only retractions and moves of the filament alone to the extruder's limits. A true
// estimate must do the same, so the worst of the other moves is reported instead. A move is judged
// at the speed that it asks for, without look-ahead, so that Validate finds it too.
class ExtruderCheck {
 public:
  // The diagnostics must outlive the check.
  ExtruderCheck(Machine machine, Diagnostics& diagnostics);

  // Takes operations that the validator has admitted.
  void Add(const Operation& operation) {
    if (const Move* const move = std::get_if<Move>(&operation.action)) {
      const Vec travel = move->end - move->start;
      const double filament = std::max({0.0, travel[kE], travel[kE2]});
      // An arc is longer than this, so it is only looked at more closely.
      if (Square(filament) > safe_ratio_squared_ * (Square(travel[kX]) + Square(travel[kY])))
        Judge(*move, operation.line > 0 ? operation.line : operation.source);
    } else if (const auto* change = std::get_if<LimitChange>(&operation.action)) {
      Apply(*change);
    }
  }

  // Call once, after the last operation.
  void Finish();

 private:
  // The moves that pass one kind of limit, and the one that passes it by most.
  struct Excess {
    void Note(double asked, double allowed, Source at);

    std::uint64_t moves = 0;
    double value = 0;
    double limit = 1;
    Source line = 0;
  };

  void Apply(const LimitChange& change);
  void FindSafeRatio();
  void Judge(const Move& move, Source line);
  void Report(const Excess& excess, std::string_view unit);

  Machine machine_;  // With the limits that are in force.
  Diagnostics& diagnostics_;
  std::optional<CornerModel> model_;  // For machine_, once a move has needed it.
  // Of filament to path. Below it, no speed or acceleration of the tool is too much.
  double safe_ratio_squared_ = 0;
  Excess velocity_;
  Excess acceleration_;
};

}  // namespace glidepath
