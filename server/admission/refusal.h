// Turning a call away for now, as opposed to finding fault with it.
#pragma once

#include <array>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string_view>

#include "absl/status/status.h"

namespace glidepath {

enum class Refusal : std::uint8_t { kStreams, kJobs, kSpool, kMemory, kDisk };
inline constexpr std::array<std::string_view, 5> kRefusalNames = {"streams", "jobs", "spool",
                                                                  "memory", "disk"};

// RESOURCE_EXHAUSTED, marked with what ran out.
absl::Status Refused(Refusal refusal, std::string_view detail = {});
std::optional<Refusal> RefusalIn(const absl::Status& status);

// How long the caller should stay away. Negative means that trying again would not help.
std::optional<std::chrono::milliseconds> RetryHintFor(const absl::Status& status);

}  // namespace glidepath
