#include "planner/output/segments/segment_output.h"
#include "tests/support/expect.h"

namespace glidepath::testing {
namespace {

std::vector<Timeline> Batches(const std::string& text, std::size_t max_segments) {
  const Planned plan = Plan(text, {.machine = Printer()});
  Timeline pending = {plan.segments, plan.events};
  std::vector<Timeline> batches;
  while (!pending.segments.empty() || !pending.events.empty()) {
    CutBatch(pending, max_segments, batches.emplace_back());
  }
  return batches;
}

TEST(Batches, AnEventTravelsWithTheSegmentThatFollowsIt) {
  const std::vector<Timeline> batches = Batches("G1 X50 F6000\nM109 S200\nG1 X0\nM84", 3);
  ASSERT_EQ(batches.size(), 2);
  EXPECT_EQ(batches[0].events.size(), 0);
  EXPECT_EQ(batches[1].events.size(), 2);
  EXPECT_EQ(batches[1].segments.size(), 3);
}

TEST(Batches, AFloodOfEventsIsSpreadOutAndStaysAheadOfTheMotion) {
  const std::vector<Timeline> batches =
      Batches(Repeated("M117 hello\n", 10000) + "G1 X50 F6000", 1024);
  std::size_t events = 0;
  for (const Timeline& batch : batches) {
    events += batch.events.size();
    EXPECT_LT(batch.events.size(), 2500);
    EXPECT_EQ(batch.segments.empty(), events < 10000);
  }
  EXPECT_EQ(events, 10000);
}

}  // namespace
}  // namespace glidepath::testing
