// Decides whether the server has room for another call, and turns it away if not.
//
// The server owns one Admission, with a Quota for each thing that can run out. A call holds a Share
// of each, which must not outlive the quota. A refusal means "not now", and finds no fault with
// the call.
#pragma once

#include <array>
#include <atomic>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string_view>

#include "absl/status/status.h"

namespace glidepath {

// A limited amount of something, such as streams or bytes of spool.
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

// One call's part of a quota.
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

// What ran out.
enum class Refusal : std::uint8_t { kStreams, kJobs, kSpool, kMemory, kDisk };
inline constexpr std::array<std::string_view, 5> kRefusalNames = {"streams", "jobs", "spool",
                                                                  "memory", "disk"};

// RESOURCE_EXHAUSTED, marked with what ran out.
absl::Status Refused(Refusal refusal, std::string_view detail = {});
std::optional<Refusal> RefusalIn(const absl::Status& status);

// How long the caller should stay away. Negative means that trying again would not help.
std::optional<std::chrono::milliseconds> RetryHintFor(const absl::Status& status);

// 0 is no limit.
struct AdmissionLimits {
  std::uint64_t streams = 0;
  // Calls that want a worker. One that waits for its caller is not among them.
  std::uint64_t jobs = 0;
  std::uint64_t spool_bytes = 0;
  std::uint64_t memory_bytes = 0;
};

// The process's resident memory, without what files back.
std::uint64_t MemoryInUse();

// Thread-safe.
struct Admission {
  explicit Admission(const AdmissionLimits& limits)
      : streams(limits.streams),
        jobs(limits.jobs),
        spool(limits.spool_bytes),
        memory_limit(limits.memory_bytes) {}

  // Takes one of `streams` and one of `jobs`, or else neither.
  absl::Status Admit(Share& stream, Share& job) const;
  // Admitted jobs can grow, as when they unpack. If so, those that have sent nothing must go.
  [[nodiscard]] bool MustShed() const;
  // The allocator keeps what is freed, which would hold the server over its limit for good.
  void ReturnFreeMemory() const;

  Quota streams;
  Quota jobs;
  Quota spool;
  const std::uint64_t memory_limit;
};

}  // namespace glidepath
