#include "server/runtime/watchdog.h"

#include <cstdint>
#include <utility>

namespace glidepath {

Watchdog::Watchdog(std::function<void()> chores)
    : chores_(std::move(chores)), thread_([this](const std::stop_token& stop) { Run(stop); }) {}

Watchdog::~Watchdog() = default;

void Watchdog::Watch(Watched& watched) {
  const std::lock_guard lock(mutex_);
  watched_.insert(&watched);
}

void Watchdog::Forget(Watched& watched) {
  const std::lock_guard lock(mutex_);
  watched_.erase(&watched);
}

void Watchdog::Run(const std::stop_token& stop) {
  constexpr std::chrono::milliseconds kTick{100};
  constexpr std::uint64_t kTicksPerSecond = 10;
  for (std::uint64_t tick = 1;; ++tick) {
    std::unique_lock lock(mutex_);
    if (wake_.wait_for(lock, stop, kTick, [&] { return stop.stop_requested(); })) return;
    const Clock::time_point now = Clock::now();
    for (Watched* watched : watched_) watched->Inspect(now);
    lock.unlock();
    if (tick % kTicksPerSecond == 0) chores_();
  }
}

}  // namespace glidepath
