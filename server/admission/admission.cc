#include "server/admission/admission.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <malloc.h>
#include <unistd.h>

#include <array>
#include <cinttypes>
#include <cstdio>
#include <string>

#include "absl/strings/cord.h"

namespace glidepath {
namespace {

constexpr const char* kPayload = "glidepath/refusal";

constexpr std::array<const char*, kRefusalNames.size()> kCauses = {
    "has all the streams that it may", "has all the work that it may queue",
    "has no room in its spool", "is short of memory", "cannot use its spool directory"};

}  // namespace

absl::Status Refused(Refusal refusal, std::string_view detail) {
  absl::Status status = absl::ResourceExhaustedError(
      fmt::format("the server {}{}{}; try again", kCauses[static_cast<std::size_t>(refusal)],
                  detail.empty() ? "" : ": ", detail));
  status.SetPayload(kPayload, absl::Cord(std::string(1, static_cast<char>(refusal))));
  return status;
}

std::optional<Refusal> RefusalIn(const absl::Status& status) {
  const auto payload = status.GetPayload(kPayload);
  if (!payload) return std::nullopt;
  return static_cast<Refusal>((*payload)[0]);
}

std::optional<std::chrono::milliseconds> RetryHintFor(const absl::Status& status) {
  using std::chrono::milliseconds;
  // A place in the queue comes free far sooner than anything that a stream holds.
  if (const std::optional<Refusal> refusal = RefusalIn(status))
    return milliseconds(refusal == Refusal::kJobs ? 100 : 1000);
  if (absl::IsResourceExhausted(status) || absl::IsInternal(status)) return milliseconds(-1);
  return std::nullopt;
}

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
