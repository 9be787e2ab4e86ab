// Runs each target on its kept cases: the seeds, and every input that once found a fault.

#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <iostream>
#include <sstream>

#include "tests/fuzz/targets.h"

namespace glidepath::fuzz {
namespace {

using KeptCases = ::testing::TestWithParam<std::size_t>;

TEST_P(KeptCases, BreakNoPromise) {
  const Target& target = kTargets[GetParam()];
  int count = 0;
  for (const auto& entry : std::filesystem::directory_iterator(
           std::filesystem::path(GLIDEPATH_FUZZ_CASES) / target.name)) {
    std::cerr << entry.path() << '\n';
    std::ostringstream bytes;
    ASSERT_TRUE(bytes << std::ifstream(entry.path(), std::ios::binary).rdbuf());
    target.run(bytes.str());
    ++count;
  }
  EXPECT_GT(count, 0);
}

INSTANTIATE_TEST_SUITE_P(Fuzz, KeptCases, ::testing::Range(std::size_t{0}, kTargets.size()),
                         [](const auto& place) { return std::string(kTargets[place.param].name); });

}  // namespace
}  // namespace glidepath::fuzz
