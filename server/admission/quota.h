// A limited amount of something, and one call's part of it.
#pragma once

#include <atomic>
#include <cstdint>

namespace glidepath {

// Thread-safe.
class Quota {
 public:
  // 0 is no limit.
  explicit Quota(std::uint64_t limit = 0) : limit_(limit) {}

  [[nodiscard]] std::uint64_t limit() const { return limit_; }
  [[nodiscard]] std::uint64_t used() const { return used_; }
  [[nodiscard]] bool CanEverHold(std::uint64_t amount) const {
    return limit_ == 0 || amount <= limit_;
  }

 private:
  friend class Share;

  std::uint64_t limit_;
  std::atomic<std::uint64_t> used_ = 0;
};

// Gives back what it holds when it goes. Not thread-safe.
class Share {
 public:
  explicit Share(Quota& quota) : quota_(quota) {}
  Share(const Share&) = delete;
  Share& operator=(const Share&) = delete;
  ~Share() { Set(0); }

  // Takes nothing if the limit would be passed.
  [[nodiscard]] bool TryToAdd(std::uint64_t amount) {
    std::uint64_t used = quota_.used_;
    do {
      if (!quota_.CanEverHold(used + amount)) return false;
    } while (!quota_.used_.compare_exchange_weak(used, used + amount));
    held_ += amount;
    return true;
  }

  // May pass the limit, for work that was admitted earlier.
  void Set(std::uint64_t amount) {
    quota_.used_ += amount - held_;
    held_ = amount;
  }

 private:
  Quota& quota_;
  std::uint64_t held_ = 0;
};

}  // namespace glidepath
