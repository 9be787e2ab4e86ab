#include "server/worker_pool.h"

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

void WorkerPool::RunBeside(std::function<void()> task) {
  std::unique_lock lock(mutex_);
  if (idle_ <= young_.size() + old_.size() + for_idle_.size()) {
    lock.unlock();
    return task();
  }
  for_idle_.push_back(std::move(task));
  wake_.notify_one();
}

std::size_t WorkerPool::queued() const {
  const std::lock_guard lock(mutex_);
  return young_.size() + old_.size();
}

int WorkerPool::busy() const {
  const std::lock_guard lock(mutex_);
  return busy_;
}

std::function<void()> WorkerPool::TakeNext(bool was_idle) {
  auto* queue = &for_idle_;
  if (!was_idle || for_idle_.empty()) {
    const bool take_young = old_.empty() || (young_is_next_ && !young_.empty());
    young_is_next_ = !take_young;
    queue = take_young ? &young_ : &old_;
  }
  if (queue->empty()) return {};
  std::function<void()> task = std::move(queue->front());
  queue->pop_front();
  return task;
}

void WorkerPool::Serve() {
  std::unique_lock lock(mutex_);
  for (bool was_idle = true;;) {
    const std::function<void()> task = TakeNext(was_idle);
    was_idle = !task;
    if (task) {
      ++busy_;
      lock.unlock();
      task();
      lock.lock();
      --busy_;
    } else if (closing_) {
      return;
    } else {
      ++idle_;
      wake_.wait(lock);
      --idle_;
    }
  }
}

}  // namespace glidepath
