#include "server/admission/refusal.h"

#include <fmt/core.h>

#include <string>

#include "absl/strings/cord.h"

namespace glidepath {
namespace {

constexpr const char* kPayload = "glidepath/refusal";

constexpr std::array<const char*, kRefusalNames.size()> kCauses = {
    "has all the streams that it may", "has all the work that it may queue",
    "has no room in its spool", "is short of memory", "cannot use its spool directory"};

}  // namespace

absl::Status Refused(Refusal refusal, std::string_view detail) {
  absl::Status status = absl::ResourceExhaustedError(
      fmt::format("the server {}{}{}; try again", kCauses[static_cast<std::size_t>(refusal)],
                  detail.empty() ? "" : ": ", detail));
  status.SetPayload(kPayload, absl::Cord(std::string(1, static_cast<char>(refusal))));
  return status;
}

std::optional<Refusal> RefusalIn(const absl::Status& status) {
  const auto payload = status.GetPayload(kPayload);
  if (!payload) return std::nullopt;
  return static_cast<Refusal>((*payload)[0]);
}

std::optional<std::chrono::milliseconds> RetryHintFor(const absl::Status& status) {
  using std::chrono::milliseconds;
  // A place in the queue comes free far sooner than anything that a stream holds.
  if (const std::optional<Refusal> refusal = RefusalIn(status))
    return milliseconds(refusal == Refusal::kJobs ? 100 : 1000);
  if (absl::IsResourceExhausted(status) || absl::IsInternal(status)) return milliseconds(-1);
  return std::nullopt;
}

}  // namespace glidepath
