#include "server/worker_pool.h"

#include <utility>

namespace glidepath {

WorkerPool::WorkerPool(int workers) {
  for (int i = 0; i < workers; ++i) threads_.emplace_back([this] { Serve(); });
}

WorkerPool::~WorkerPool() {
  const absl::MutexLock lock(&mutex_);
  closing_ = true;
  wake_.SignalAll();
}

void WorkerPool::Submit(Age age, std::function<void()> task) {
  const absl::MutexLock lock(&mutex_);
  (age == Age::kYoung ? young_ : old_).push_back(std::move(task));
  wake_.Signal();
}

std::size_t WorkerPool::queued() const {
  const absl::MutexLock lock(&mutex_);
  return young_.size() + old_.size();
}

int WorkerPool::busy() const {
  const absl::MutexLock lock(&mutex_);
  return busy_;
}

void WorkerPool::Serve() {
  const absl::MutexLock lock(&mutex_);
  while (true) {
    while (young_.empty() && old_.empty() && !closing_) wake_.Wait(&mutex_);
    if (young_.empty() && old_.empty()) return;
    const bool take_young = old_.empty() || (young_is_next_ && !young_.empty());
    young_is_next_ = !take_young;
    auto& queue = take_young ? young_ : old_;
    const std::function<void()> task = std::move(queue.front());
    queue.pop_front();
    ++busy_;
    mutex_.Unlock();
    task();
    mutex_.Lock();
    --busy_;
  }
}

}  // namespace glidepath
