#include "server/admission/admission.h"

#include <fcntl.h>
#include <malloc.h>
#include <unistd.h>

#include <array>
#include <cinttypes>
#include <cstdio>

#include "server/admission/refusal.h"

namespace glidepath {

std::uint64_t MemoryInUse() {
  // Kept open, so that it can be read when descriptors have run out.
  static const int file = open("/proc/self/statm", O_RDONLY | O_CLOEXEC);
  std::array<char, 128> text = {};
  std::uint64_t resident = 0;
  std::uint64_t of_files = 0;
  if (pread(file, text.data(), text.size() - 1, 0) <= 0 ||
      std::sscanf(text.data(), "%*u %" SCNu64 " %" SCNu64, &resident, &of_files) != 2)
    return 0;
  return (resident - of_files) * static_cast<std::uint64_t>(getpagesize());
}

absl::Status Admission::Admit(Share& stream, Share& job) const {
  // With no call open, waiting would free nothing.
  if (memory_limit != 0 && streams.used() > 0 && MemoryInUse() > memory_limit)
    return Refused(Refusal::kMemory);
  if (!stream.TryToAdd(1)) return Refused(Refusal::kStreams);
  if (job.TryToAdd(1)) return absl::OkStatus();
  stream.Set(0);
  return Refused(Refusal::kJobs);
}

bool Admission::MustShed() const {
  return memory_limit != 0 && jobs.used() > 1 && MemoryInUse() > memory_limit + memory_limit / 8;
}

void Admission::ReturnFreeMemory() const {
  if (memory_limit != 0 && MemoryInUse() > memory_limit) malloc_trim(0);
}

}  // namespace glidepath
