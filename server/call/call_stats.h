// Counts of calls, for the message of a drain and for tests.
#pragma once

#include <array>
#include <atomic>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "absl/status/status.h"

namespace glidepath {

enum class Rpc : std::uint8_t { kPlan, kEstimate, kValidate };

inline constexpr std::array<std::string_view, 3> kRpcNames = {"Plan", "Estimate", "Validate"};

// Thread-safe.
class CallStats {
 public:
  static constexpr int kStatusCodes = 17;

  void Opened() { ++open_; }
  void Closed(Rpc rpc, absl::StatusCode code) {
    ++closed_[static_cast<std::size_t>(rpc)][static_cast<std::size_t>(code)];
    --open_;
  }

  [[nodiscard]] std::int64_t open() const { return open_; }
  [[nodiscard]] std::int64_t closed(Rpc rpc, absl::StatusCode code) const {
    return closed_[static_cast<std::size_t>(rpc)][static_cast<std::size_t>(code)];
  }

 private:
  std::atomic<std::int64_t> open_ = 0;
  std::array<std::array<std::atomic<std::int64_t>, kStatusCodes>, kRpcNames.size()> closed_{};
};

}  // namespace glidepath
