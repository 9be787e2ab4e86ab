// Times a job by its path modes, with continuous velocity.
#pragma once

#include <cstdint>

#include "planner/model/options.h"
#include "planner/motion/rehearsal.h"
#include "planner/motion/schedule.h"
#include "planner/motion/timer.h"

namespace glidepath {

class PathTimer final : public Timer {
 public:
  // The schedule must outlive the timer.
  PathTimer(const Machine& machine, const PathControl& control, const PathOptions& options,
            Schedule& schedule);

  void Add(const Move& move, Source source) override;
  void Stop() override { rehearsal_.Stop(); }
  void SetLimits(const Machine& machine) override;
  void SetPathControl(const PathControl& control) override;
  bool Work() override { return rehearsal_.Work(); }

 private:
  void SetChoices();

  Machine machine_;
  Limits limits_;
  PathControl control_;
  PathOptions options_;
  Schedule& schedule_;
  Rehearsal rehearsal_;
  std::uint64_t events_seen_ = 0;
};

}  // namespace glidepath
