// GLIDEPATH_RANDOM_JOBS sets ten times the count of regions, and GLIDEPATH_RANDOM_SEED the first.

#include <gtest/gtest.h>

#include <cstdlib>
#include <string>

#include "tests/support/pocketing.h"

namespace glidepath::testing {
namespace {

std::uint64_t Setting(const char* name, std::uint64_t otherwise) {
  const char* const value = std::getenv(name);
  return value == nullptr ? otherwise : std::stoull(value);
}

PocketOptions RandomOptions(Random& random) {
  const double diameter = random.Scale(1, 6);
  PocketOptions options = {.tool_diameter_mm = diameter};
  options.step_over_mm = diameter * (random.Chance(0.15) ? 1 : random.Between(0.25, 1));
  if (random.Chance(0.3)) options.stock_to_leave_mm = random.Between(0, 0.4);
  if (random.Chance(0.3)) options.finish_mm = random.Between(0.01, 0.4);
  if (random.Chance(0.3)) options.step_down_mm = 0.6;
  options.direction = static_cast<CutDirection>(random.Below(2));
  options.entry = static_cast<PocketEntry>(random.Below(3));
  if (random.Chance(0.2)) options.offsets = 1 + random.Below(3);
  return options;
}

TEST(RandomPockets, AreNeverGougedAndAreCleared) {
  const std::uint64_t first = Setting("GLIDEPATH_RANDOM_SEED", 1);
  const std::uint64_t end = first + Setting("GLIDEPATH_RANDOM_JOBS", 1000) / 10;
  for (std::uint64_t seed = first; seed < end; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed);
    const std::vector<Polygon> region = RandomRegion(random);
    const PocketOptions options = RandomOptions(random);
    const Pocketed result = PocketPolygons(region, options);
    ASSERT_EQ(CheckNoGouge(result, region, options), "");
    if (options.offsets == PocketOptions::kAllOffsets) {
      ASSERT_EQ(CheckCleared(result, region, options, -1), "");
    }
    ASSERT_EQ(result.totals.entries, result.Entries());
    double rapids = 0;
    for (const Move& move : result.moves) {
      if (move.kind != MotionKind::kRapid) continue;
      rapids += std::hypot(move.end[kX] - move.start[kX], move.end[kY] - move.start[kY]);
    }
    ASSERT_NEAR(result.totals.rapid_after_ordering_mm, rapids, 1e-6);
    ASSERT_LE(rapids, result.totals.rapid_before_ordering_mm + 1e-6);
  }
}

TEST(RandomPockets, TheChecksSeeAWrongTool) {
  const std::vector<Polygon> square = {Rectangle(0, 0, 20, 20)};
  const Pocketed result = PocketPolygons(square, {.tool_diameter_mm = 4});
  EXPECT_NE(CheckNoGouge(result, square, {.tool_diameter_mm = 4.05}), "");
  EXPECT_NE(CheckCleared(result, square, {.tool_diameter_mm = 3.95}, -1), "");
  const std::vector<Polygon> with_island = {square[0], Rectangle(9, 9, 9.1, 9.1)};
  EXPECT_NE(CheckNoGouge(result, with_island, {.tool_diameter_mm = 4}), "");
}

}  // namespace
}  // namespace glidepath::testing
