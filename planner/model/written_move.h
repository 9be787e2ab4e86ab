// A straight move from rest to rest, or a dwell, timed exactly as its document gives it.
//
// Truchas defines its own trapezoid for each move, and its plot files are cut from that. So such
// motion is kept in this form, where a cubic segment would round it differently.
#pragma once

#include <cstdint>

#include "planner/model/axes.h"

namespace glidepath {

struct WrittenMove {
  // Either rate may be kUnlimited, for a step in speed.
  static WrittenMove Timed(const Vec& start, const Vec& end, double length, double speed,
                           double speed_up, double braking);

  // Both count from the move's start.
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
