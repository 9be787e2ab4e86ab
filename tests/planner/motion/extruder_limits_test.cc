#include "planner/job.h"
#include "planner/machine/builtin_machines.h"
#include "tests/support/expect.h"
#include "tests/support/verifier.h"

namespace glidepath::testing {
namespace {

using ::testing::HasSubstr;

// The extruder goes at up to 5 mm/s and 200 mm/s^2.
Machine WithSlowExtruder(std::optional<Dialect> dialect) {
  Machine machine = Printer();
  machine.dialect = dialect;
  machine.axes.set(kE);
  machine.axis_velocity[kE] = 5;
  machine.axis_acceleration[kE] = 200;
  return machine;
}

constexpr std::string_view kThickLine = "M83\nG1 X70 E30 F3000\n";

TEST(ExtruderLimits, HoldAPrintingMoveOnMarlin) {
  Machine unnamed = WithSlowExtruder({});
  unnamed.junction_deviation->corner_acceleration = 1000;
  for (const Machine& machine : {WithSlowExtruder(Dialect::kMarlin), unnamed}) {
    const Planned plan = Plan(kThickLine, {.machine = machine});
    EXPECT_NEAR(plan.duration_s(), 30.0 / 5 + 5.0 / 200, 1e-9);
    EXPECT_EQ(plan.Warnings(), "");
  }
}

TEST(ExtruderLimits, HoldLinesAndArcsUnderEveryOtherTiming) {
  Machine steps = WithSlowExtruder({});
  steps.junction_deviation.reset();
  Machine blends = steps;
  Machine jerk = steps;
  steps.axis_velocity_step = Vec::Filled(10);
  jerk.axis_jerk = Vec::Filled(1e5);
  const std::string text = "M83\nG1 X10 F6000\nG1 X10.01 E5\nG2 I5 E20\nG1 Y9 Z1 E30\nG1 X0 E-4\n";
  for (const Machine& machine : {WithSlowExtruder(Dialect::kMarlin), steps, blends, jerk}) {
    const Planned plan = Plan(text, {.dialect = Dialect::kMarlin, .machine = machine});
    ASSERT_TRUE(plan.valid) << plan.Errors();
    EXPECT_EQ(CheckLimits(plan.segments, machine, true), "");
  }
}

TEST(ExtruderLimits, KlipperKeepsItsTimeAndTheWorstMoveIsReported) {
  const JobOptions options = {.machine = WithSlowExtruder(Dialect::kKlipper)};
  const Planned plan = Estimate(kThickLine, options);
  EXPECT_NEAR(plan.duration_s(), 70.0 / 50 + 50.0 / 1000, 1e-9);
  EXPECT_EQ(plan.Warnings(), "2 limit-passed, 2 limit-passed");
  EXPECT_THAT(plan.diagnostics.at(0).message, HasSubstr("21.4286 mm/s, and its limit is 5;"));
  EXPECT_THAT(plan.diagnostics.at(1).message, HasSubstr("428.571 mm/s^2, and its limit is 200;"));

  const Planned many = Estimate("M83\nG1 X10 E1.1 F3000\nG2 I5 E6\nG1 X20 E1.2\n", options);
  EXPECT_EQ(many.Warnings(), "3 limit-passed");
  EXPECT_THAT(many.diagnostics.at(0).message, HasSubstr("the worst of 3"));
}

TEST(ExtruderLimits, AnArcIsJudgedByItsChords) {
  // Along the circle this is 4.8 mm/s. The four chords are shorter: 0.3 / 2.828 * 50.
  const Planned plan =
      Estimate("M83\nG2 I0.5 E0.3 F3000\n", {.machine = WithSlowExtruder(Dialect::kKlipper)});
  ASSERT_EQ(plan.Warnings(), "2 limit-passed");
  EXPECT_THAT(plan.diagnostics.at(0).message, HasSubstr("5.3033 mm/s,"));
}

TEST(ExtruderLimits, MovesWithinThemAreNotReported) {
  const JobOptions options = {.machine = WithSlowExtruder(Dialect::kKlipper)};
  for (const char* moves : {"G1 X70 E7 F3000", "G1 E30 F3000", "G1 X1 E-30 F3000",
                            "G1 Z1 E30 F3000", "G2 I10 E6 F3000", "M204 S400\nG1 X70 E30 F600"}) {
    EXPECT_EQ(Estimate(std::string("M83\n") + moves, options).Warnings(), "") << moves;
  }
}

TEST(ExtruderLimits, ValidateReportsThemToo) {
  const MemoryDocument document("G28\nG90\nM83\nG1 X10 Y10 F6000\nG1 X10.01 E5 F3000\n");
  const auto job = Job::Open(document, {.machine = FindBuiltinMachine("corexy-350").value()});
  while ((*job)->ValidateStep().value()) {
  }
  EXPECT_EQ((*job)->diagnostics().at(0).code, "limit-passed");
  EXPECT_EQ((*job)->diagnostics().at(0).source, 5);
}

}  // namespace
}  // namespace glidepath::testing
