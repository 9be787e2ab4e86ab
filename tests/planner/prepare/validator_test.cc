#include "tests/support/expect.h"

namespace glidepath::testing {
namespace {

JobOptions InABox() {
  Machine machine = Mill();
  machine.travel = {Vec::Filled(-10), Vec::Filled(10)};
  return {.machine = machine};
}

TEST(Travel, MayBeTouchedButNotPassed) {
  EXPECT_EQ(Plan("G0 X10 Y-10\nM2", InABox()).Errors(), "");
  EXPECT_EQ(Plan("G0 X1\nG0 Y-10.001\nM2", InABox()).Errors(), "2 out-of-travel");
  EXPECT_EQ(Plan("G91\n" + Repeated("G0 X0.1\n", 100), InABox()).Errors(), "");
}

TEST(Travel, HoldsForAnArcsExtremes) {
  EXPECT_EQ(Plan("G0 X-5 Y6\nG2 X5 I5 F600\nM2", InABox()).Errors(), "2 out-of-travel");
  EXPECT_EQ(Plan("G0 X-5 Y6\nG3 X5 I5 F600\nM2", InABox()).Errors(), "");
}

TEST(Axes, OneThatTheMachineLacksIsReportedOnce) {
  EXPECT_EQ(Plan("G0 X1 A0\nG0 A5\nG0 A6\nM2", {.machine = Mill()}).Errors(), "2 missing-axis");
}

TEST(Numbers, ThatAreNotFiniteAreRefused) {
  for (const char* text : {"G1 Xnan F600", "G1 Xinf F600", "G1 X1 F-inf"}) {
    EXPECT_EQ(Plan(text, {.machine = Printer()}).Errors(), "1 bad-number") << text;
  }
  EXPECT_ANY_THROW(Plan("G0 X1", {.start_position = Vec{{std::nan("")}}}));
}

TEST(Sizes, PastAStatedLimitAreRefused) {
  EXPECT_EQ(Plan("G1 X1000000 F0.0001\nM2").Errors(), "1 too-large");
  EXPECT_EQ(Plan("G2 I1000 P9000 F600\nM2").Errors(), "1 too-large");
}

TEST(Totals, CountOnlyMovesWithALength) {
  const PathTotals path = Plan("G1 F600\nX3 Y4\nX3\nG1\nZ-12\nM2").summary.path;
  EXPECT_EQ(path.moves, 2);
  EXPECT_EQ(path.length_mm, 17);
  EXPECT_THAT(path.bounds.min, IsAt(0, 0, -12));
  EXPECT_THAT(path.bounds.max, IsAt(3, 4, 0));
}

TEST(Errors, AreAllFoundInOneRun) {
  EXPECT_EQ(Plan("G0 X11\nG0 X1,5\nG0 X0 Z-11\nM2", InABox()).Errors(),
            "1 out-of-travel, 2 bad-number, 3 out-of-travel");
}

TEST(Travel, ManyMovesPastOneEndAreSummedUpAtTheFurthest) {
  const Planned plan =
      Plan(Repeated("G0 X11\nG0 X12\n", 200) + "G0 X15\nG0 X13\nG0 X0 Y-11\nM2", InABox());
  EXPECT_EQ(plan.Errors(),
            "1 out-of-travel, 2 out-of-travel, 3 out-of-travel, 4 out-of-travel, 5 out-of-travel, "
            "401 out-of-travel, 403 out-of-travel");
  EXPECT_THAT(plan.diagnostics.at(plan.diagnostics.size() - 2).message,
              ::testing::StartsWith("x reaches 15 mm, the furthest of 397 more"));
}

TEST(Limits, OneThatIsHeldNamesItsAxis) {
  Machine machine = Printer();
  machine.axis_acceleration[kY] = 500;
  const Planned plan =
      Plan("M201 Y900\nG1 X1 F60", {.dialect = Dialect::kMarlin, .machine = machine});
  EXPECT_THAT(plan.diagnostics.at(0).message, ::testing::HasSubstr("acceleration of y to 900"));
}

TEST(Limits, ASpindleSpeedAboveTheMachinesIsAWarning) {
  Machine machine = Mill();
  machine.max_spindle_rpm = 1000;
  EXPECT_EQ(Plan("G21 G90 M3 S1000\nM4 S1001\nG0 X1\nM2", {.machine = machine}).Warnings(),
            "2 limit-held");
}

TEST(Options, ThatHaveNoEffectAreWarnedOf) {
  const std::string program = "G21 G90 G0 X1\nM2";
  EXPECT_EQ(Plan(program, {.pocket = {.depth_mm = 3}}).Warnings(), "1 ignored");
  EXPECT_EQ(Plan(program, {.path = {PathMode::kExactStop, 0.1}}).Warnings(), "1 ignored");
  EXPECT_EQ(Plan(program, {.path = {PathMode::kBlend, 0.1}}).Warnings(), "");
}

}  // namespace
}  // namespace glidepath::testing
