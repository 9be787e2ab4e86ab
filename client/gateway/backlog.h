// The commands that a machine has taken and may not have run yet.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <optional>

#include "client/gateway/job_spool.h"

namespace glidepath::gateway {

struct Progress {
  std::uint64_t acknowledged = 0;  // The count of commands that the machine has taken.
  std::uint64_t finished = 0;      // The count that it has run.
  JobPoint point = {};             // Before the first that it has not finished.
  bool is_at_rest = false;         // Whether the machine has said that it stands there.
  bool may_have_moved = false;  // Whether it has been sent anything that could change its height.
};

// An "ok" only means that a move is queued. A gateway reports here whatever else its firmware
// tells, and the progress is the furthest point that the machine must have passed.
class Backlog {
 public:
  // Before a line is sent.
  void Expect(const SpooledLine& line);
  // A line that is taken again replaces itself and all after it.
  void Take(const SpooledLine& line);

  // The machine is at rest, and has run all that it took.
  void FinishAll();
  // Its queue holds no more than the last `moves` moves, and `seconds` of motion before those.
  void FinishAllBut(std::size_t moves, double seconds = 0);
  // The tool is at `reported`, so the moves before the first that passes there have run.
  void FinishUpTo(const Coordinates& reported, bool is_at_rest);
  // While the firmware has parked the tool, the job does not say how high that is.
  void SetParked(bool is_parked) { is_parked_ = is_parked; }

  [[nodiscard]] Progress progress() const;
  // The planned time of what may not have run.
  [[nodiscard]] double seconds() const;

 private:
  void FinishFirst(std::size_t count);

  std::deque<SpooledLine> lines_;
  Progress progress_;
  bool is_parked_ = false;
  bool has_moves_ = false;  // Until then, the height is only where the plan assumes its start.
};

}  // namespace glidepath::gateway
