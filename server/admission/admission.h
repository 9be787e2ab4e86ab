// Decides whether the server has room for another call.
#pragma once

#include <cstdint>

#include "absl/status/status.h"
#include "server/admission/quota.h"

namespace glidepath {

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
