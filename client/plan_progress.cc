#include "client/plan_progress.h"

#include <zlib.h>

#include <utility>

namespace glidepath {
namespace {

absl::Status OutOfOrder() { return absl::DataLossError("the plan's batches are out of order"); }

}  // namespace

PlanProgress::PlanProgress(std::string token) : token_(std::move(token)) {
  if (token_.empty()) last_batch_ = 0;
}

template <typename Batch>
absl::StatusOr<bool> PlanProgress::AdmitBatch(const Batch& batch) {
  if (last_batch_ && *last_batch_ + 1 != batch.number()) return OutOfOrder();
  last_batch_ = batch.number();
  token_ = batch.resume_token();
  return true;
}

absl::StatusOr<bool> PlanProgress::Admit(const v1::PlanResponse& response) {
  if (ended_) return OutOfOrder();
  if (response.has_batch()) return AdmitBatch(response.batch());
  if (response.has_points()) return AdmitBatch(response.points());
  if (response.has_chunk()) {
    const std::string& data = response.chunk().data();
    if (crc32_z(0, reinterpret_cast<const Bytef*>(data.data()), data.size()) !=
        response.chunk().crc32()) {
      return absl::DataLossError("a chunk does not match its checksum");
    }
    return AdmitBatch(response.chunk());
  }
  if (response.has_end()) {
    ended_ = last_batch_.value_or(response.end().batches()) == response.end().batches();
    return ended_ ? absl::StatusOr<bool>(true) : OutOfOrder();
  }
  if (!response.has_summary()) {
    refused_ = true;
    return true;
  }
  const std::string summary = response.summary().SerializeAsString();
  const std::optional<std::string> earlier = std::exchange(summary_, summary);
  if (earlier && earlier != summary)
    return absl::FailedPreconditionError("the replica that took over has another plan");
  return !earlier;
}

}  // namespace glidepath
