// A straight move from rest to rest, or a dwell, timed exactly as its document gives it.
#pragma once

#include <cstdint>

#include "planner/model/axes.h"

namespace glidepath {

struct WrittenMove {
  // Either rate may be kUnlimited, for a step in speed.
  static WrittenMove Timed(const Vec& start, const Vec& end, double length, double speed,
                           double speed_up, double braking);

  [[nodiscard]] double DistanceAt(double time_s) const;
  [[nodiscard]] double TimeAt(double distance) const;

  Vec start;
  Vec end;
  double length = 0;  // 0 for a dwell.
  double duration_s = 0;
  double peak_speed = 0;
  double rise_s = 0;
  double fall_s = 0;
  std::uint32_t flags = 0;
};

}  // namespace glidepath
