#include "client/backoff.h"

#include <algorithm>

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

}  // namespace glidepath
