// The one thread that looks at the clock on behalf of calls that are waiting. A call asks to be
// watched when it starts, and must be forgotten before it goes: the watchdog does not own it.
#pragma once

#include <chrono>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <unordered_set>

namespace glidepath {

// Thread-safe.
class Watchdog {
 public:
  using Clock = std::chrono::steady_clock;

  class Watched {
   public:
    virtual ~Watched() = default;
    // Called ten times a second. It must not block, nor call the watchdog.
    virtual void Inspect(Clock::time_point now) = 0;
  };

  // `chores` runs once a second.
  explicit Watchdog(std::function<void()> chores);
  ~Watchdog();

  void Watch(Watched& watched);
  // Once this returns, Inspect() is not running and will not be called.
  void Forget(Watched& watched);

 private:
  void Run(const std::stop_token& stop);

  std::function<void()> chores_;
  std::mutex mutex_;
  std::condition_variable_any wake_;
  std::unordered_set<Watched*> watched_;  // Guarded by mutex_.
  std::jthread thread_;
};

}  // namespace glidepath
