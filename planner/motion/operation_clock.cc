#include "planner/motion/operation_clock.h"

namespace glidepath {
namespace {

const Move* PlannedMove(const TimedOperation& timed) {
  return timed.is_planned ? std::get_if<Move>(&timed.operation.action) : nullptr;
}

// A fixed overhead, not sizeof, so that every build cuts the same chunks.
std::size_t BytesOf(const Operation& operation) {
  constexpr std::size_t kOverhead = 256;
  const auto* action = &operation.action;
  if (std::holds_alternative<Move>(*action)) return kOverhead;
  if (const auto* event = std::get_if<Event>(action)) return kOverhead + event->text.size();
  if (const auto* setting = std::get_if<Setting>(action)) return kOverhead + setting->text.size();
  if (const auto* feature = std::get_if<Feature>(action)) return kOverhead + feature->name.size();
  const auto* frame = std::get_if<FrameChange>(action);
  return kOverhead + (frame != nullptr ? frame->code.size() : 0);
}

}  // namespace

void OperationClock::Add(const Operation& operation, bool is_planned) {
  TimedOperation& added = waiting_.push_back();
  added.operation = operation;
  added.is_planned = is_planned;
  waiting_bytes_ += BytesOf(operation);
}

const TimedOperation* OperationClock::Front() {
  if (waiting_.empty()) return nullptr;
  TimedOperation& front = waiting_.front();
  if (front_is_timed_) return &front;
  front.start_s = front.end_s = clock_s_;
  if (PlannedMove(front) != nullptr) {
    if (!TimeMove(front) && waiting_bytes_ <= kMaxWaitingBytes) return nullptr;
    ++moves_done_;
  } else if (const auto* dwell = std::get_if<Dwell>(&front.operation.action)) {
    front.end_s += dwell->duration_s;
  }
  front_is_timed_ = true;
  clock_s_ = front.end_s;
  return &front;
}

bool OperationClock::TimeMove(TimedOperation& front) {
  while (next_end_ < ends_.size() && ends_[next_end_].move <= moves_done_) ++next_end_;
  if (next_end_ == ends_.size()) {
    ends_.clear();
    next_end_ = 0;
    return false;
  }
  const MoveEnd end = ends_[next_end_];
  const double end_s = std::max(clock_s_, end.time_s);
  if (end.move == moves_done_ + 1) {
    front.end_s = end_s;
    merged_length_ = 0;
    return true;
  }
  // Merged moves share their time by length.
  if (merged_length_ <= 0) {
    std::uint64_t number = moves_done_;
    for (std::size_t i = 0; i < waiting_.size() && number < end.move; ++i) {
      const Move* const move = PlannedMove(waiting_[i]);
      if (move == nullptr) continue;
      merged_length_ += FeedLength(*move);
      ++number;
    }
  }
  const double length = FeedLength(*PlannedMove(front));
  if (merged_length_ > 0)
    front.end_s = std::min(end_s, clock_s_ + (end_s - clock_s_) * length / merged_length_);
  merged_length_ -= length;
  return true;
}

void OperationClock::Pop() {
  Operation& operation = waiting_.front().operation;
  waiting_bytes_ -= BytesOf(operation);
  // Its text would stay in the ring.
  if (!std::holds_alternative<Move>(operation.action)) operation.action = Layer{};
  waiting_.pop_front();
  front_is_timed_ = false;
}

}  // namespace glidepath
