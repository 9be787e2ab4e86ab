#include "server/runtime/worker_pool.h"

#include <utility>

namespace glidepath {

WorkerPool::WorkerPool(int workers) {
  for (int i = 0; i < workers; ++i) threads_.emplace_back([this] { Serve(); });
}

WorkerPool::~WorkerPool() {
  const std::lock_guard lock(mutex_);
  closing_ = true;
  wake_.notify_all();
}

void WorkerPool::Submit(Age age, std::function<void()> task) {
  const std::lock_guard lock(mutex_);
  (age == Age::kYoung ? young_ : old_).push_back(std::move(task));
  wake_.notify_one();
}

void WorkerPool::Continue(Age age, std::function<void()> task) {
  const std::lock_guard lock(mutex_);
  (age == Age::kYoung ? young_ : old_).push_back(std::move(task));
}

std::size_t WorkerPool::queued() const {
  const std::lock_guard lock(mutex_);
  return young_.size() + old_.size();
}

int WorkerPool::busy() const {
  const std::lock_guard lock(mutex_);
  return busy_;
}

void WorkerPool::Serve() {
  std::unique_lock lock(mutex_);
  while (true) {
    while (young_.empty() && old_.empty() && !closing_) wake_.wait(lock);
    if (young_.empty() && old_.empty()) return;
    const bool take_young = old_.empty() || (young_is_next_ && !young_.empty());
    young_is_next_ = !take_young;
    auto& queue = take_young ? young_ : old_;
    const std::function<void()> task = std::move(queue.front());
    queue.pop_front();
    ++busy_;
    lock.unlock();
    task();
    lock.lock();
    --busy_;
  }
}

}  // namespace glidepath
