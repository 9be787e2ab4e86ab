#include "tests/support/cnc.h"

namespace glidepath::testing {
namespace {

using ::testing::HasSubstr;

glidepath::Setup Shop() {
  glidepath::Setup setup = {.g28_position = {{1, 2, 3}}, .tools = {{4, {6, {{0, 0, 50}}}}}};
  setup.work_offsets[0] = {{100}};
  setup.work_offsets[8] = {{0, 200}};
  return setup;
}

TEST(CncOffsets, AddUpAndMoveNoAxisThatIsNotNamed) {
  EXPECT_THAT(Cnc("G0 X1", Shop()).end(), IsAt(101));
  EXPECT_THAT(Cnc("G59.3 G0 X1 Y1\nT4 M6 G43\nG0 X2", Shop()).end(), IsAt(2, 201, 0));
  EXPECT_THAT(Cnc("G43 H4\nG52 Z5\nG0 Z1\nG53 X7", Shop()).end(), IsAt(7, 0, 56));
  EXPECT_THAT(Cnc("G43.1 Z5\nG49\nG0 Z1").end(), IsAt(0, 0, 1));
}

TEST(CncOffsets, G92CanBeSuspendedRestoredAndCleared) {
  const std::string set = "G0 X10\nG92 X0\n";
  EXPECT_THAT(Cnc(set + "G0 X1").end(), IsAt(11));
  EXPECT_THAT(Cnc(set + "G92.2\nG0 X1").end(), IsAt(1));
  EXPECT_THAT(Cnc(set + "G92.2\nG92.3\nG0 X1").end(), IsAt(11));
  EXPECT_THAT(Cnc(set + "G92.1\nG92.3\nG0 X1").end(), IsAt(1));
}

TEST(CncOffsets, G10SetsThemInTheProgramsUnits) {
  EXPECT_THAT(Cnc("G20 G10 L2 P2 X1\nG21 G55 G0 X1").end(), IsAt(26.4));
  EXPECT_THAT(Cnc("G0 X10\nG10 L20 P0 X3\nG0 X0").end(), IsAt(7));
  EXPECT_THAT(Cnc("G10 L1 P2 Z9\nG43 H2 G0 Z0").end(), IsAt(0, 0, 9));
  EXPECT_THAT(Cnc("G0 X100\nG90.1 G2 X4 I2 J0 F600", Shop()).Errors(), "2 bad-arc");
  EXPECT_THAT(Cnc("G0 X0\nG90.1 G2 X4 I2 J0 F600", Shop()).summary.path.bounds.max, IsAt(104, 2));
}

TEST(CncOffsets, G28SendsOnlyTheNamedAxesByWayOfThePoint) {
  EXPECT_THAT(Cnc("G28", Shop()).end(), IsAt(1, 2, 3));
  EXPECT_EQ(Ends("G53 G0 X9\nG91 G28 Z5", Shop()), "9,0,0 9,0,5 9,0,3");
  EXPECT_THAT(Cnc("G0 X4\nG30.1\nG0 X9 Y9\nG30").end(), IsAt(4));
}

TEST(CncTools, HaveNoSizeWithoutATableAndMustBeInOne) {
  EXPECT_EQ(Cnc("G21 G90 T7 M6\nG43 G0 Z1").Warnings(), "2 assumed-default");
  EXPECT_EQ(Cnc("T7", Shop()).Errors(), "1 bad-word");
}

TEST(CncSummary, GivesWhatTheProgramLeavesBehind) {
  const EndState state =
      Cnc("G20 G55 G91 G61\nG10 L2 P2 X1\nG92 Y-1\nT4 M6 G43", Shop()).summary.end_state.value();
  EXPECT_EQ(state.modes, "G1 G17 G20 G40 G43 G54 G61 G90 G91.1 G94 G99");
  EXPECT_THAT(state.setup.work_offsets[1], IsAt(25.4));
  EXPECT_THAT(state.setup.g92_offset, IsAt(0, 25.4));
  EXPECT_EQ(state.tool, 4);
}

TEST(CncSummary, WarnsOfDefaultsThatAMoveReliesOn) {
  EXPECT_THAT(Cnc("G90\nG0 X1").diagnostics.at(0).message, HasSubstr("G21"));
  EXPECT_THAT(Cnc("G21\nG0 X1").diagnostics.at(0).message, HasSubstr("G90"));
  EXPECT_EQ(Cnc("G21 G90 G0 X1").Warnings(), "");
}

TEST(CncWords, PolarOnesCountFromTheWorkOrigin) {
  EXPECT_EQ(Ends("G0 @2 ^90\nG91 ^90\n@1", Shop()), "100,2,0 98,0,0 97,0,0");
}

TEST(CncWords, FeedPerTurnNeedsASpindleSpeed) {
  EXPECT_NEAR(Cnc("G95 S600 M3 G1 X10 F1").duration_s(), 1.01, 1e-9);
  EXPECT_EQ(Cnc("G95 G1 X10 F1").Errors(), "1 bad-feed");
}

TEST(CncWords, BlockDeleteIsOffUnlessAskedFor) {
  EXPECT_THAT(Plan("G0 X1\n/G0 X2\nM2", {.block_delete = true}).end(), IsAt(1));
}

TEST(CncWords, ACommentNeverJoinsTwoNumbers) { EXPECT_EQ(Cnc("G0 X1(or)2").Errors(), "1 syntax"); }

TEST(Grbl, DiffersFromLinuxCncInItsFeedAndItsFirstMotion) {
  const JobOptions grbl = {.dialect = Dialect::kGrbl};
  EXPECT_NEAR(Plan("G20 G1 X1 F60", grbl).duration_s(), 1.0254, 1e-9);
  EXPECT_EQ(Plan("F600\nG94 G1 X1", grbl).Errors(), "");
  const Planned plan = Plan("X5\n$H\nY1");
  EXPECT_EQ(plan.summary.dialect, Dialect::kGrbl);
  EXPECT_THAT(plan.end(), IsAt(0, 1));
}

}  // namespace
}  // namespace glidepath::testing
