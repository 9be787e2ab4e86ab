// Look-ahead over straight blocks with sharp corners, as printer firmware does it. A name with "v2"
// is a squared speed, which changes linearly with distance under constant acceleration.
#pragma once

#include <cstddef>
#include <span>

#include "planner/model/axes.h"
#include "planner/motion/ring_buffer.h"
#include "planner/motion/timer.h"

namespace glidepath {

// A straight move with the limits that were in force when it was read.
struct MotionBlock {
  Vec direction;  // Travel per unit of length.
  double length = 0;
  double speed = 0;
  double acceleration = 0;
  bool moves_tool = false;  // False if X, Y and Z stand still.
};

// A block that speeds up, cruises and slows down, each at a constant rate.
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
// A second, smoothed plan with a lower acceleration caps each peak, which gives a zigzag of short
// moves its minimum cruise ratio.
class BlockLookAhead {
 public:
  static constexpr std::size_t kWindowMoves = 131072;

  // Requires !ready(). With the block's own acceleration as the smoothed one, no peak is capped.
  [[gnu::always_inline]] void Add(const MotionBlock& block, double max_junction_v2,
                                  double smoothed_acceleration, const Vec& end,
                                  const MoveLabel& label) {
    double max_start_v2 = 0;
    double max_smoothed_v2 = 0;
    if (!entries_.empty()) {
      const Entry& last = entries_.back();
      max_start_v2 = std::min(max_junction_v2, last.max_start_v2 + last.delta_v2);
      max_smoothed_v2 = std::min(max_start_v2, last.max_smoothed_v2 + last.smoothed_delta_v2);
    }
    Entry& entry = entries_.push_back();
    entry.end = end;
    entry.label = label;
    entry.length = block.length;
    entry.acceleration = block.acceleration;
    entry.max_cruise_v2 = Square(block.speed);
    entry.delta_v2 = 2 * block.length * block.acceleration;
    entry.smoothed_delta_v2 = 2 * block.length * smoothed_acceleration;
    entry.max_start_v2 = max_start_v2;
    entry.max_smoothed_v2 = max_smoothed_v2;
    if (entries_.size() >= next_pass_at_) PlanWindow();
  }
  // Plans for a stop after the last block, and makes them all ready.
  void Stop();

  // True at rest: a block is kept back for as long as the machine moves.
  [[nodiscard]] bool empty() const { return entries_.empty(); }
  [[nodiscard]] bool ready() const { return ready_ > 0; }
  // Fills `out` with moves that are ready, and returns their count. They last until Add().
  std::size_t Take(std::span<Trapezoid> out);

 private:
  struct Entry {
    Vec end;
    MoveLabel label;
    double length = 0;
    double acceleration = 0;
    double max_cruise_v2 = 0;
    // What accelerating over the whole move adds to v2, in the real and the smoothed plan.
    double delta_v2 = 0;
    double smoothed_delta_v2 = 0;
    // What the moves before allow, in the two plans.
    double max_start_v2 = 0;
    double max_smoothed_v2 = 0;
    // Set by the backward pass. A move that only decelerates when smoothed has no cruise_v2.
    double exit_v2 = 0;
    double cruise_v2 = 0;
    bool decelerates = false;
  };

  void PlanWindow();
  // Plans for a stop at the window's end, and returns how many moves no later move can change.
  std::size_t PlanBackward();

  RingBuffer<Entry> entries_;
  std::size_t ready_ = 0;
  std::size_t next_pass_at_ = 0;
  double v2_ = 0;  // At the exit of the last move taken.
};

}  // namespace glidepath
