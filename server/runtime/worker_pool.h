// A fixed set of threads that run queued tasks. The server has one pool for all planning, and the
// fetcher has another. A pool owns its threads and tasks, but not what a task refers to.
#pragma once

#include <condition_variable>
#include <cstddef>
#include <cstdint>
#include <deque>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace glidepath {

// Planning tasks are short slices of jobs, and never block. Thread-safe.
class WorkerPool {
 public:
  // The two queues take turns, so a new job does not wait behind every large one, and a flood of
  // new jobs does not starve the large ones.
  enum class Age : std::uint8_t { kYoung, kOld };

  explicit WorkerPool(int workers);
  // Runs what is queued, then joins the threads.
  ~WorkerPool();

  void Submit(Age age, std::function<void()> task);
  // For a task's last act. Its own worker is about to be free, so none is woken, and the job stays
  // in that processor's cache unless others are waiting.
  void Continue(Age age, std::function<void()> task);

  [[nodiscard]] std::size_t queued() const;
  [[nodiscard]] int busy() const;

 private:
  void Serve();

  // Guards the rest. ThreadSanitizer cannot see into the locks of Debian's Abseil.
  mutable std::mutex mutex_;
  std::condition_variable wake_;
  std::deque<std::function<void()>> young_;
  std::deque<std::function<void()>> old_;
  bool young_is_next_ = true;
  bool closing_ = false;
  int busy_ = 0;
  std::vector<std::jthread> threads_;
};

}  // namespace glidepath
