// Where timed motion goes.
#pragma once

#include <cstdint>

#include "planner/model/axes.h"
#include "planner/model/operation.h"

namespace glidepath {

// Says which move a bit of motion belongs to. The totals run from the job's start, so moves that
// are merged simply take the label of the last one.
struct MoveLabel {
  std::uint64_t number = 0;
  double total_feed_time_s = 0;  // The time of all moves so far, if each ran at its feed.
  double feed = 0;               // Held to the machine's velocity limits.
  Source source = 0;
  std::uint32_t flags = 0;
  std::uint32_t layer = 0;  // These two count from 1; 0 is none.
  std::uint8_t feature = 0;
  MotionKind kind = MotionKind::kFeed;
};

// Timing and geometry are told apart, so that a pass that needs only the time can skip the
// geometry and still arrive at the same clock, bit for bit.
class MotionSink {
 public:
  virtual ~MotionSink() = default;

  // Moves the clock on, and returns its new reading.
  virtual double Advance(const MoveLabel& label, double duration_s, bool at_feed) = 0;

  [[nodiscard]] virtual bool wants_segments() const = 0;

  // Adds the cubic from the end of the last one. The clock must already have reached `end_time_s`.
  virtual void Draw(const MoveLabel& label, double end_time_s, const Vec& end_position,
                    const Vec& start_velocity, const Vec& end_velocity) = 0;
};

// Within this share of its feed, a move counts as having reached it.
inline constexpr double kAtFeedShare = 0.999;

}  // namespace glidepath
