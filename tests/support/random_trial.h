// One random program on one random machine, planned and verified.
#pragma once

#include <cstdint>
#include <string>

namespace glidepath::testing {

enum class TrialKind : std::uint8_t {
  kExact,
  kBlend,
  kMixedModes,
  kJerk,
  kFirmware,
  kPathControlPrint,
  kFirmwarePrint
};

// Returns the fault with all that is needed to repeat it, or nothing.
std::string RunRandomTrial(TrialKind kind, std::uint64_t seed);

}  // namespace glidepath::testing
