#include <gtest/gtest.h>

#include "client/retry.h"

namespace glidepath {
namespace {

using std::chrono::milliseconds;
using std::chrono::seconds;

TEST(Backoff, WaitsLongerEachTimeUntilItsPatienceIsSpent) {
  Backoff backoff(seconds(30));
  const Backoff::Clock::time_point start;
  Backoff::Clock::time_point now = start;
  std::vector<milliseconds> delays;
  while (const auto delay = backoff.After(absl::UnavailableError(""), {}, now)) {
    delays.push_back(*delay);
    now += *delay;
  }
  EXPECT_EQ(now - start, seconds(30));
  EXPECT_LE(delays.front(), milliseconds(40));
  EXPECT_GE(delays[8], seconds(1));
  backoff.Reset();
  EXPECT_LE(backoff.After(absl::UnavailableError(""), {}, now).value_or(seconds(1)),
            milliseconds(40));
}

TEST(Backoff, ARefusalIsTriedAgainOnlyWithAHintAndNotBeforeIt) {
  Backoff backoff(seconds(30));
  EXPECT_FALSE(backoff.After(absl::InvalidArgumentError(""), {}, {}));
  EXPECT_FALSE(backoff.After(absl::ResourceExhaustedError(""), {}, {}));
  EXPECT_GE(backoff.After(absl::ResourceExhaustedError(""), seconds(3), {}), seconds(3));
  EXPECT_FALSE(backoff.After(absl::ResourceExhaustedError(""), seconds(31), {}));
}

}  // namespace
}  // namespace glidepath
