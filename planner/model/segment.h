// What planning yields: cubic segments and timed events.
#pragma once

#include <cstdint>
#include <vector>

#include "planner/model/axes.h"
#include "planner/model/operation.h"

namespace glidepath {

// On each axis, the one cubic in time that has these positions and velocities at its ends.
struct Segment {
  Source source = 0;
  MotionKind kind = MotionKind::kFeed;
  std::uint32_t flags = 0;
  double start_time_s = 0;
  double end_time_s = 0;
  Vec start_position;
  Vec end_position;
  Vec start_velocity;
  Vec end_velocity;

  friend bool operator==(const Segment&, const Segment&) = default;
};

// An event at the time of a join happens between the two segments.
struct TimedEvent {
  Source source = 0;
  double time_s = 0;
  Event event;
};

// A stretch of a plan. Both lists are in order of time.
struct Timeline {
  std::vector<Segment> segments;
  std::vector<TimedEvent> events;
};

}  // namespace glidepath
