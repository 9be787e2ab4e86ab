// Times a job by its path modes, with continuous velocity.
#pragma once

#include <cstdint>

#include "planner/model/options.h"
#include "planner/motion/path/path_planner.h"
#include "planner/motion/schedule.h"
#include "planner/motion/timer.h"

namespace glidepath {

// Labels a move with the feed and acceleration that the limits give it.
MoveLabel AdmitMove(const Move& move, Source source, const Limits& limits, Schedule& schedule);

class PathTimer final : public Timer {
 public:
  // The schedule must outlive the timer.
  PathTimer(const Machine& machine, const PathControl& control, const PathOptions& options,
            Schedule& schedule);

  void Add(const Move& move, Source source) override;
  void Stop() override { planner_.Stop(); }
  void SetLimits(const Machine& machine) override;
  void SetPathControl(const PathControl& control) override;
  bool Work() override { return planner_.Work(); }

 private:
  Machine machine_;
  PathControl control_;
  PathOptions options_;
  Schedule& schedule_;
  PathPlanner planner_;
  std::uint64_t events_seen_ = 0;
};

}  // namespace glidepath
