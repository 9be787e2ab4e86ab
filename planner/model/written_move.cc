#include "planner/model/written_move.h"

namespace glidepath {

// The terms are grouped as Truchas groups them: a plot's count of rows turns on the last bit.
WrittenMove WrittenMove::Timed(const Vec& start, const Vec& end, double length, double speed,
                               double speed_up, double braking) {
  const bool ramps = speed_up != kUnlimited && braking != kUnlimited;
  const double reachable = ramps ? 2 * length * speed_up * braking / (speed_up + braking) : 0;
  const bool cruises = !ramps || reachable > Square(speed);
  WrittenMove move = {.start = start,
                      .end = end,
                      .length = length,
                      .peak_speed = cruises ? speed : std::sqrt(reachable)};
  if (ramps) {
    move.rise_s = move.peak_speed / speed_up;
    move.fall_s = move.peak_speed / braking;
  }
  const double ramps_s = move.rise_s + move.fall_s;
  move.duration_s = cruises ? length / speed + ramps_s / 2 : ramps_s;
  return move;
}

double WrittenMove::DistanceAt(double time_s) const {
  if (time_s < rise_s) return peak_speed * Square(time_s) / (2 * rise_s);
  const double left_s = duration_s - time_s;
  if (left_s < fall_s) return length - peak_speed * Square(left_s) / (2 * fall_s);
  return peak_speed * (time_s - rise_s / 2);
}

double WrittenMove::TimeAt(double distance) const {
  if (2 * distance < peak_speed * rise_s) return std::sqrt(2 * distance * rise_s / peak_speed);
  const double left = length - distance;
  if (2 * left < peak_speed * fall_s) return duration_s - std::sqrt(2 * left * fall_s / peak_speed);
  return distance / peak_speed + rise_s / 2;
}

}  // namespace glidepath
