// What lets a call outlive a server: when to try again, and how far a plan has come. Each call has
// its own of both. They are not thread-safe.
#pragma once

#include <chrono>
#include <cstdint>
#include <optional>
#include <random>
#include <string>

#include "absl/status/statusor.h"
#include "glidepath/v1/planner_service.pb.h"

namespace glidepath {

// Decides whether, and when, a failed call is tried again. It gives up once `patience` has passed
// with no progress.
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

// Follows one plan over any number of calls, so that its handler sees each part once.
class PlanProgress {
 public:
  // With a token, the plan goes on from a batch whose number is not known here.
  explicit PlanProgress(std::string token);

  // Returns whether the response is new. Fails if a batch is missing, out of order or damaged.
  absl::StatusOr<bool> Admit(const v1::PlanResponse& response);

  [[nodiscard]] const std::string& token() const { return token_; }
  [[nodiscard]] bool ended() const { return ended_; }
  // Whether the answer was that the document is invalid.
  [[nodiscard]] bool refused() const { return refused_; }

 private:
  absl::StatusOr<bool> AdmitSummary(const v1::Summary& summary);
  absl::StatusOr<bool> AdmitBatch(const v1::PlanResponse& response);

  std::string token_;
  std::optional<std::string> summary_;
  std::optional<std::uint64_t> last_batch_;
  bool ended_ = false;
  bool refused_ = false;
};

}  // namespace glidepath
