#include "tests/support/expect.h"

namespace glidepath::testing {
namespace {

TEST(Scaling, GivesThePlanOfTheProgramWrittenAtThatSize) {
  const Planned scaled = Plan("G64 P0.25\nG1 X10 F1200\nY10\nG2 X20 I5\nG4 P1\nG1 A90\nM2",
                              {.time_scale = 4, .coord_scale = 2});
  const Planned written = Plan("G64 P0.5\nG1 X20 F600\nY20\nG2 X40 I10\nG4 P4\nG1 A90 F300\nM2");
  EXPECT_TRUE(scaled.segments == written.segments);
  EXPECT_THAT(scaled.end(), IsAt(40, 20, 0, 90));
}

TEST(Scaling, AppliesToAProgramsLimitsButNotTheMachines) {
  const JobOptions options = {.machine = Printer(), .time_scale = 2};
  EXPECT_NEAR(Plan("M204 S1000\nG1 X100 F6000", options).duration_s(), 2.2, 1e-9);
  EXPECT_NEAR(Plan("G1 X100 F6000", options).duration_s(), 2.05, 1e-9);
}

TEST(Scaling, LeavesTheMachinesOffsetsAndToolsAlone) {
  JobOptions options = {.machine = Mill(), .coord_scale = 2};
  glidepath::Setup& setup = options.machine->setup;
  setup.work_offsets[0][kX] = 100;
  setup.g28_position[kZ] = 10;
  setup.tools[1] = {.diameter = 6, .offset = {{0, 0, 40}}};
  EXPECT_THAT(Plan("T1 M6\nG43\nG0 X10 Z1\nM2", options).end(), IsAt(120, 0, 42));
  EXPECT_THAT(Plan("G28\nM2", options).end(), IsAt(0, 0, 10));
  EXPECT_THAT(Plan("T1 M6\nG41 G1 X10 F600\nX20\nM2", options).end(), IsAt(140, 3));
  const EndState left = Plan("G10 L2 P2 X7\nM2", options).summary.end_state.value_or(EndState{});
  EXPECT_THAT(left.setup.work_offsets[0], IsAt(100));
  EXPECT_THAT(left.setup.work_offsets[1], IsAt(14));
}

TEST(Scaling, LeavesAPrintersHomeAndRetractionAlone) {
  JobOptions options = {.machine = Printer(), .time_scale = 3, .coord_scale = 2};
  options.machine->travel.min[kX] = 5;
  const Planned plan = Plan("G28\nG10", options);
  EXPECT_THAT(plan.end(), IsAt(5, 0, 0, 0, 0, 0, -0.8));
  EXPECT_NEAR(plan.duration_s(), Plan("G10", {.machine = Printer()}).duration_s(), 1e-12);
}

TEST(Scaling, ComesBeforeValidation) {
  Machine machine = Mill();
  machine.travel.max[kX] = 15;
  EXPECT_EQ(Plan("G0 X10\nM2", {.machine = machine, .coord_scale = 2}).Errors(), "1 out-of-travel");
}

TEST(Scaling, AppliesToTheStart) {
  const Planned plan =
      Plan("G91 G0 X1\nM2",
           {.start_position = Vec{{1, 2, 3}}, .start_time = 5, .time_scale = 3, .coord_scale = 2});
  EXPECT_THAT(plan.end(), IsAt(4, 4, 6));
  EXPECT_EQ(plan.summary.start_time_s, 15);
  EXPECT_EQ(plan.segments.front().start_time_s, 0);
}

TEST(Scaling, RefusesFactorsThatAreNotPositive) {
  EXPECT_ANY_THROW(Plan("G0 X1", {.time_scale = 0}));
  EXPECT_ANY_THROW(Plan("G0 X1", {.coord_scale = -1}));
}

}  // namespace
}  // namespace glidepath::testing
