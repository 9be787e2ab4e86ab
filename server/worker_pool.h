// The fixed set of threads that does all planning.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <thread>
#include <vector>

#include "absl/base/thread_annotations.h"
#include "absl/synchronization/mutex.h"

namespace glidepath {

// Tasks are short slices of jobs, and never block. Thread-safe.
class WorkerPool {
 public:
  // The two queues take turns, so a new job does not wait behind every large one, and a flood of
  // new jobs does not starve the large ones.
  enum class Age : std::uint8_t { kYoung, kOld };

  explicit WorkerPool(int workers);
  // Runs what is queued, then joins the threads.
  ~WorkerPool();

  void Submit(Age age, std::function<void()> task) ABSL_LOCKS_EXCLUDED(mutex_);

  [[nodiscard]] std::size_t queued() const ABSL_LOCKS_EXCLUDED(mutex_);
  [[nodiscard]] int busy() const ABSL_LOCKS_EXCLUDED(mutex_);

 private:
  void Serve() ABSL_LOCKS_EXCLUDED(mutex_);

  mutable absl::Mutex mutex_;
  absl::CondVar wake_;
  std::deque<std::function<void()>> young_ ABSL_GUARDED_BY(mutex_);
  std::deque<std::function<void()>> old_ ABSL_GUARDED_BY(mutex_);
  bool young_is_next_ ABSL_GUARDED_BY(mutex_) = true;
  bool closing_ ABSL_GUARDED_BY(mutex_) = false;
  int busy_ ABSL_GUARDED_BY(mutex_) = 0;
  std::vector<std::jthread> threads_;
};

}  // namespace glidepath
