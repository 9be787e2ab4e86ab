// Holds operations until planning has given each its time.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "planner/model/operation.h"
#include "planner/model/segment.h"
#include "planner/motion/ring_buffer.h"

namespace glidepath {

struct TimedOperation {
  Operation operation = {0, Layer{}};
  bool is_planned = false;
  double start_s = 0;
  double end_s = 0;
};

class OperationClock {
 public:
  void Add(const Operation& operation, bool is_planned);
  std::vector<MoveEnd>& move_ends() { return ends_; }

  // The oldest operation, if its time is known. It is valid until Add() or Pop().
  const TimedOperation* Front();
  void Pop();

  [[nodiscard]] bool empty() const { return waiting_.empty(); }
  [[nodiscard]] double clock_s() const { return clock_s_; }

 private:
  // Past this, operations leave without their time, and later ones make it up. Only thousands of
  // commands between two moves, or a ramp of as many moves, come near it.
  static constexpr std::size_t kMaxWaitingBytes = std::size_t{7} << 20U;

  bool TimeMove(TimedOperation& front);

  RingBuffer<TimedOperation> waiting_;
  std::size_t waiting_bytes_ = 0;
  std::vector<MoveEnd> ends_;
  std::size_t next_end_ = 0;
  std::uint64_t moves_done_ = 0;
  double merged_length_ = 0;  // Of the moves that are left before the next reported end.
  double clock_s_ = 0;
  bool front_is_timed_ = false;
};

}  // namespace glidepath
