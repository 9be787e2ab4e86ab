// Follows one plan over any number of calls, so that its handler sees each part once.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "glidepath/v1/planner_service.pb.h"

namespace glidepath {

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
  template <typename Batch>
  absl::StatusOr<bool> AdmitBatch(const Batch& batch);

  std::string token_;
  std::optional<std::string> summary_;
  std::optional<std::uint64_t> last_batch_;
  bool ended_ = false;
  bool refused_ = false;
};

}  // namespace glidepath
