// A whole plan in memory, for a program that asks where the tool is at any time, such as a
// simulation. Make one with Trajectory::Plan(), and then call At() with times in any order.
#pragma once

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "planner/base/document.h"
#include "planner/model/options.h"
#include "planner/model/segment.h"
#include "planner/model/summary.h"

namespace glidepath {

// It owns its segments, so unlike a Job it grows with the plan. Thread-safe.
class Trajectory {
 public:
  struct State {
    Vec position;
    Vec velocity;
    std::uint32_t flags = 0;
  };

  // The document is needed only during the call, and `options.output` is ignored. A faulty document
  // gives INVALID_ARGUMENT with its first error.
  static absl::StatusOr<Trajectory> Plan(const Document& document, JobOptions options = {});

  // `time_s` includes the start time. Before that, the tool rests at the start with every flag
  // clear; from the end on, it rests there with the last flags. A join belongs to the later
  // segment.
  [[nodiscard]] State At(double time_s) const;

  [[nodiscard]] const Summary& summary() const { return summary_; }
  [[nodiscard]] const std::vector<Segment>& segments() const { return segments_; }

 private:
  Summary summary_;
  std::vector<Segment> segments_;
};

}  // namespace glidepath
