// A drawing as the input of a whole job.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <set>

#include "tests/support/pocketing.h"

namespace glidepath::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;

Polygon Slab() { return Rectangle(0, 0, 60, 40); }

TEST(PocketJobs, ScalingChangesTheDrawingAndNotTheTool) {
  const Planned plan =
      Plan(Dxf(PolylineWords(Slab())), {.coord_scale = 0.5, .pocket = {.tool_diameter_mm = 6}});
  EXPECT_EQ(plan.summary.format, Format::kDxf);
  EXPECT_EQ(plan.summary.path.bounds.max, (Vec{{27, 17, 5}}));
  EXPECT_EQ(plan.summary.path.bounds.min[kZ], -1);
  EXPECT_EQ(plan.summary.pocket->area_mm2, 600);
}

TEST(PocketJobs, SegmentsCarryTheLineOfTheirContour) {
  const std::string text = Dxf("0 CIRCLE 10 0 20 0 40 20 0 CIRCLE 10 0 20 0 40 5");
  const Planned plan = Plan(text, {.pocket = {.tool_diameter_mm = 4}});
  std::set<Source> at_wall;
  std::set<Source> at_island;
  for (const Segment& segment : plan.segments) {
    if (segment.kind != MotionKind::kFeed) continue;
    const double radius = std::hypot(segment.end_position[kX], segment.end_position[kY]);
    ASSERT_NEAR(radius, 12.5, 5.5 + 0.012);
    if (radius > 17.9) at_wall.insert(segment.source);
    if (radius < 7.1) at_island.insert(segment.source);
  }
  EXPECT_THAT(at_wall, ElementsAre(16));
  EXPECT_THAT(at_island, ::testing::Contains(24));
  EXPECT_NEAR(plan.segments.back().end_time_s, plan.duration_s(), 1e-9);
}

TEST(PocketJobs, TheDrawingIsInWorkCoordinates) {
  glidepath::Setup setup = {.g92_offset = {{1, 0, 0}}};
  setup.work_offsets[0] = {{100, 200, -60}};
  const Planned plan =
      Plan(Dxf("0 CIRCLE 10 0 20 0 40 20"),
           {.start_position = Vec{{101, 200, -60}}, .pocket = {.tool_diameter_mm = 4}});
  const Planned shifted = Plan(
      Dxf("0 CIRCLE 10 0 20 0 40 20"),
      {.setup = setup, .start_position = Vec{{101, 200, -60}}, .pocket = {.tool_diameter_mm = 4}});
  EXPECT_EQ(plan.summary.path.bounds.max[kZ], 5);
  const Bounds& bounds = shifted.summary.path.bounds;
  EXPECT_LT(Largest(Abs(bounds.min - Vec{{83, 182, -61}})), 0.01);
  EXPECT_LT(Largest(Abs(bounds.max - Vec{{119, 218, -55}})), 0.01);
}

TEST(PocketJobs, AToleranceThatReachesIntoTheWallIsWarnedOf) {
  JobOptions options = {.pocket = {.tool_diameter_mm = 6, .polygons = {Slab()}},
                        .path = {.tolerance_mm = 0.1}};
  EXPECT_EQ(Estimate("", options).Warnings(), "1 suspicious");
  options.pocket.stock_to_leave_mm = 0.1;
  EXPECT_EQ(Estimate("", options).Warnings(), "");
  options.path = {.mode = PathMode::kBlend};
  EXPECT_EQ(Estimate("", options).Warnings(), "1 suspicious");
}

TEST(PocketJobs, TravelLimitsApply) {
  Machine machine = Mill();
  machine.travel.max[kX] = 50;
  const Planned plan =
      Estimate("", {.machine = machine, .pocket = {.tool_diameter_mm = 6, .polygons = {Slab()}}});
  EXPECT_THAT(plan.Errors(), HasSubstr("1 out-of-travel"));
}

}  // namespace
}  // namespace glidepath::testing
