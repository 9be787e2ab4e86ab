// Look-ahead over straight moves with sharp corners, as printer firmware does it.
#pragma once

#include <cstddef>
#include <span>

#include "planner/motion/firmware/corner_model.h"
#include "planner/motion/motion_sink.h"
#include "planner/motion/window.h"

namespace glidepath {

// A straight move that speeds up, cruises and slows down, each at a constant rate.
struct Trapezoid {
  const Vec* end = nullptr;
  const MoveLabel* label = nullptr;
  double length = 0;
  double acceleration = 0;
  double entry_speed = 0;
  double cruise_speed = 0;
  double exit_speed = 0;
};

// Gives the same speeds as planning the whole job at once, as long as braking fits in the window.
// All "levels" here are squared speeds, which change linearly with distance.
class JunctionLookAhead {
 public:
  static constexpr std::size_t kWindowMoves = 131072;

  // Requires !ready().
  void Add(const Stroke& stroke, double corner_level, const Vec& end, const MoveLabel& label);
  void Stop();

  [[nodiscard]] bool ready() const { return ready_ > 0; }
  // Fills `room` with moves that are ready, and returns their count. They last until Add().
  std::size_t Take(std::span<Trapezoid> room);

 private:
  struct Entry {
    Vec end;
    MoveLabel label;
    double length = 0;
    double acceleration = 0;
    double top_level = 0;
    // What accelerating over the whole move adds to the level, really and in the shadow profile.
    double gain = 0;
    double shadow_gain = 0;
    // The entry levels that the moves before allow.
    double reachable = 0;
    double shadow_reachable = 0;
    // Set by the backward pass. A move that only descends in the shadow has no cruise level.
    double exit_level = 0;
    double cruise_level = 0;
    bool descends = false;
  };

  // Plans for a stop at the window's end, and returns how many moves no later move can change.
  std::size_t PlanBackward();

  Window<Entry> entries_;
  std::size_t ready_ = 0;
  std::size_t next_pass_at_ = 0;
  double level_ = 0;  // At the exit of the last move taken.
};

}  // namespace glidepath
