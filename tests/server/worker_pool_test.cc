#include "server/runtime/worker_pool.h"

#include <gtest/gtest.h>

#include <atomic>
#include <future>

namespace glidepath {
namespace {

constexpr WorkerPool::Age kOld = WorkerPool::Age::kOld;

TEST(WorkerPool, NoTaskIsLostHoweverItWasQueued) {
  constexpr int kJobs = 3;
  constexpr int kSlices = 20000;
  for (const int workers : {1, 2, 4}) {
    std::atomic<int> left = 2 * kJobs * kSlices;
    std::promise<void> done;
    const auto count = [&] {
      if (--left == 0) done.set_value();
    };
    std::function<void(int)> slice;
    WorkerPool pool(workers);
    slice = [&](int number) {
      pool.Submit(WorkerPool::Age::kYoung, count);
      count();
      if (number < kSlices) pool.Continue(kOld, [&slice, number] { slice(number + 1); });
    };
    for (int job = 0; job < kJobs; ++job) pool.Submit(kOld, [&] { slice(1); });
    EXPECT_EQ(done.get_future().wait_for(std::chrono::minutes(2)), std::future_status::ready);
  }
}

}  // namespace
}  // namespace glidepath
