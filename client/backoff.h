// Decides whether, and when, a failed call is tried again.
#pragma once

#include <chrono>
#include <optional>
#include <random>

#include "absl/status/status.h"

namespace glidepath {

class Backoff {
 public:
  using Clock = std::chrono::steady_clock;

  explicit Backoff(std::chrono::milliseconds patience) : patience_(patience) {}

  // The call has got somewhere, so the next failure starts afresh.
  void Reset() { give_up_at_.reset(); }
  // How long to wait, or nothing to give up. `hint` is the server's, if it sent one.
  std::optional<std::chrono::milliseconds> After(const absl::Status& failure,
                                                 std::optional<std::chrono::milliseconds> hint,
                                                 Clock::time_point now);

 private:
  std::chrono::milliseconds patience_;
  std::optional<Clock::time_point> give_up_at_;
  std::chrono::milliseconds delay_{};
  std::minstd_rand random_{std::random_device()()};
};

}  // namespace glidepath
