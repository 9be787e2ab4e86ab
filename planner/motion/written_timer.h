// Times each move from rest to rest, by its own speed and ramps alone.
#pragma once

#include "planner/motion/schedule.h"
#include "planner/motion/timer.h"

namespace glidepath {

class WrittenTimer final : public Timer {
 public:
  // The schedule must outlive the timer.
  explicit WrittenTimer(Schedule& schedule) : schedule_(schedule) {}

  void Add(const Move& move, Source source) override;
  void Stop() override {}
  void SetLimits(const Machine& machine) override { ramps_ = machine.programmed; }
  void SetPathControl(const PathControl& /*control*/) override {}
  bool Work() override { return false; }

 private:
  Schedule& schedule_;
  ProgrammedLimits ramps_;
};

}  // namespace glidepath
