// Keeps a call's record, and tells the observers as it goes.
#pragma once

#include <chrono>
#include <cstddef>
#include <optional>
#include <span>

#include "server/call/call_record.h"

namespace glidepath {

// Not thread-safe.
class CallMeter {
 public:
  using Clock = std::chrono::steady_clock;

  CallMeter(CallRecord record, std::span<CallObserver* const> observers)
      : record_(std::move(record)), observers_(observers) {}

  CallRecord& record() { return record_; }
  [[nodiscard]] Clock::time_point start() const { return start_; }

  // Leaves the stage that the call was in, if that is another.
  void Enter(std::optional<Stage> stage);
  void Waited(Clock::duration time);
  void Worked(Clock::duration time);
  void Sent(std::size_t bytes);
  void End(const absl::Status& status);

 private:
  CallRecord record_;
  std::span<CallObserver* const> observers_;
  const Clock::time_point start_ = Clock::now();
  std::optional<Stage> stage_;
  Clock::time_point entered_;
  std::uint64_t told_bytes_ = 0;
};

}  // namespace glidepath
