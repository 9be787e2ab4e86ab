// Warns of printing moves that pass the extruder's limits under Klipper's model.
#pragma once

#include <cstdint>
#include <string_view>

#include "planner/machine/machine.h"
#include "planner/model/diagnostics.h"
#include "planner/model/operation.h"
#include "planner/motion/firmware/block_timer.h"
#include "planner/motion/firmware/firmware_model.h"

namespace glidepath {

// Klipper holds only retractions and moves of the filament alone to the extruder's limits. A true
// estimate must do the same, so the worst of the other moves is reported instead. A move is judged
// at the speed that it asks for, without look-ahead, so that Validate finds it too.
class ExtruderCheck final : public FirmwareCheck {
 public:
  // The diagnostics must outlive the check.
  ExtruderCheck(Machine machine, Diagnostics& diagnostics);

  void Add(const Operation& operation) override;
  void Finish() override;

 private:
  // The moves that pass one kind of limit, and the one that passes it by most.
  struct Excess {
    void Note(double asked, double allowed, Source at);

    std::uint64_t moves = 0;
    double value = 0;
    double limit = 1;
    Source line = 0;
  };

  [[gnu::noinline]] void Apply(const LimitChange& change);
  void FindSafeRatio();
  [[gnu::noinline]] void Judge(const Move& move, Source line);
  void Report(const Excess& excess, std::string_view unit);

  Machine machine_;  // With the limits that are in force.
  Diagnostics& diagnostics_;
  BlockLimits limits_;
  bool limits_are_stale_ = false;  // They follow machine_ only when a move needs them.
  // Of filament to path. Below it, no speed or acceleration of the tool is too much.
  double safe_ratio_squared_ = 0;
  Excess velocity_;
  Excess acceleration_;
};

}  // namespace glidepath
