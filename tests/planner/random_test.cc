// GLIDEPATH_RANDOM_JOBS sets the trials of each kind, and GLIDEPATH_RANDOM_SEED the first seed.

#include <gtest/gtest.h>

#include <cstdlib>
#include <string>

#include "tests/support/random_trial.h"

namespace glidepath::testing {
namespace {

std::uint64_t Setting(const char* name, std::uint64_t otherwise) {
  const char* const value = std::getenv(name);
  return value == nullptr ? otherwise : std::stoull(value);
}

void ExpectNoFaults(TrialKind kind) {
  constexpr int kMostReported = 20;
  const std::uint64_t first = Setting("GLIDEPATH_RANDOM_SEED", 1);
  const std::uint64_t end = first + Setting("GLIDEPATH_RANDOM_JOBS", 1500);
  int faults = 0;
  for (std::uint64_t seed = first; seed < end && faults < kMostReported; ++seed) {
    const std::string fault = RunRandomTrial(kind, seed);
    EXPECT_TRUE(fault.empty()) << fault;
    faults += fault.empty() ? 0 : 1;
  }
}

TEST(RandomJobs, ExactModes) { ExpectNoFaults(TrialKind::kExact); }
TEST(RandomJobs, Blending) { ExpectNoFaults(TrialKind::kBlend); }
TEST(RandomJobs, ModesThatChange) { ExpectNoFaults(TrialKind::kMixedModes); }
TEST(RandomJobs, AStopWhoseLastPhaseIsTooShortToWrite) {
  EXPECT_EQ(RunRandomTrial(TrialKind::kMixedModes, 179182), "");
}
TEST(RandomJobs, JerkLimits) { ExpectNoFaults(TrialKind::kJerk); }
TEST(RandomJobs, FirmwareModel) { ExpectNoFaults(TrialKind::kFirmware); }
TEST(RandomJobs, PrintsUnderPathControl) { ExpectNoFaults(TrialKind::kPathControlPrint); }
TEST(RandomJobs, PrintsUnderAFirmwareModel) { ExpectNoFaults(TrialKind::kFirmwarePrint); }

}  // namespace
}  // namespace glidepath::testing
