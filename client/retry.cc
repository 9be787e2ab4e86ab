#include "client/retry.h"

#include <zlib.h>

#include <algorithm>
#include <utility>

namespace glidepath {
namespace {

using std::chrono::milliseconds;

constexpr milliseconds kFirstDelay{40};
constexpr milliseconds kLongestDelay{2000};

// A broken connection shows as any of these, depending on the proxies between.
bool MeansLostServer(const absl::Status& status) {
  return absl::IsUnavailable(status) || absl::IsCancelled(status) || absl::IsUnknown(status) ||
         absl::IsInternal(status);
}

absl::Status OutOfOrder() { return absl::DataLossError("the plan's batches are out of order"); }

}  // namespace

std::optional<milliseconds> Backoff::After(const absl::Status& failure,
                                           std::optional<milliseconds> hint,
                                           Clock::time_point now) {
  if (hint ? hint->count() < 0 : !MeansLostServer(failure)) return std::nullopt;
  if (!give_up_at_) {
    give_up_at_ = now + patience_;
    delay_ = kFirstDelay;
  }
  if (now >= *give_up_at_) return std::nullopt;
  // Spread out, so that the callers of a lost replica do not all come back at once.
  const milliseconds delay = hint.value_or(milliseconds{0}) +
                             milliseconds{std::uniform_int_distribution<milliseconds::rep>(
                                 delay_.count() / 2, delay_.count())(random_)};
  delay_ = std::min(2 * delay_, kLongestDelay);
  const auto left = std::chrono::ceil<milliseconds>(*give_up_at_ - now);
  if (hint && *hint > left) return std::nullopt;
  return std::min(delay, left);
}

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
