#include "tests/support/cnc.h"

namespace glidepath::testing {
namespace {

TEST(Cycles, RetractToRUnlessG98) {
  EXPECT_EQ(Ends("G0 Z9 F600\nG81 X1 Z-3 R2\nX2"),
            "0,0,9 1,0,9 1,0,2 1,0,-3 1,0,2 2,0,2 2,0,-3 2,0,2");
  EXPECT_EQ(Ends("G0 Z9 F600\nG98 G81 X1 Z-3 R2"), "0,0,9 1,0,9 1,0,2 1,0,-3 1,0,9");
}

TEST(Cycles, RiseToRBeforeTheyTravel) {
  EXPECT_EQ(Ends("G81 X1 Z-3 R2 F600"), "0,0,2 1,0,2 1,0,-3 1,0,2");
}

TEST(Cycles, RepeatInStepsUnderG91) {
  EXPECT_EQ(Ends("G0 Z5 F600\nG91 G81 X2 Z-1 R-3 L2"),
            "0,0,5 2,0,5 2,0,2 2,0,1 2,0,2 4,0,2 4,0,1 4,0,2");
}

TEST(Cycles, Peck) {
  EXPECT_EQ(Ends("G83 Z-3 R0 Q2 F600"), "0,0,-2 0,0,0 0,0,-1.746 0,0,-3 0,0,0");
  EXPECT_EQ(Ends("G73 Z-3 R0 Q2 F600"), "0,0,-2 0,0,-1.746 0,0,-3 0,0,0");
}

TEST(Cycles, DwellFeedOutAndWorkTheSpindle) {
  EXPECT_EQ(Cnc("G82 Z-3 R0 P2 F600\nX5").summary.time.dwell_s, 4);
  EXPECT_EQ(Cnc("G85 Z-3 R0 F600").segments.back().kind, MotionKind::kFeed);
  EXPECT_EQ(Cnc("G89 Z-3 R0 P0 F600").segments.back().kind, MotionKind::kFeed);
  EXPECT_EQ(Cnc("M3 S500\nG86 Z-3 R0 P0 F600").events.at(1).event.value, 0);
}

TEST(Cycles, ATapStopsBeforeItReversesAndThenTurnsForwardsAgain) {
  std::vector<double> speeds;
  for (const auto& timed : Cnc("M3 S500\nG84 Z-3 R0 F600").events) {
    if (timed.event.kind == EventKind::kSpindle) speeds.push_back(timed.event.value);
  }
  EXPECT_EQ(speeds, (std::vector<double>{500, 0, -500, 0, 500}));
}

TEST(Cycles, ReachTheirDepthWhateverThePathModeAndPutItBack) {
  const Planned plan = Cnc("G64 P1\nG81 Z-3 R0 F6000\nG1 X50\nY50");
  double lowest = 0;
  for (const Segment& segment : plan.segments) lowest = std::min(lowest, segment.end_position[kZ]);
  EXPECT_NEAR(lowest, -3, 0.001);
  EXPECT_GT(plan.ExitSpeed(3), 20);
}

TEST(Cycles, Faults) {
  for (const char* text : {"G81 Z-1", "G81 X1 R1", "G81 Z1 R0", "G82 Z-1 R0", "G83 Z-1 R0 Q0",
                           "G81 Z-1 R0 L0", "G81 Z-1 R0 A1", "G86 Z-1 R0 P1"}) {
    EXPECT_EQ(Ends(std::string("F600 ") + text), "1 bad-word") << text;
  }
  EXPECT_EQ(Ends("G83 Z-100 R0 Q0.000001 F600"), "1 too-large");
}

TEST(Compensation, GoesRoundOutsideCornersAndStopsShortOfInsideOnes) {
  const std::string corner = " D2 F600\nG1 X10\nZ-1\nY10\nG40\nX20";
  EXPECT_EQ(Ends("G41.1" + corner), "9,1,0 9,1,-1 9,10,-1 20,10,-1");
  EXPECT_EQ(Ends("G42.1" + corner), "10,-1,0 10,-1,-1 11,0,-1 11,10,-1 20,10,-1");
}

TEST(Compensation, TakesTheRadiusFromTheToolTable) {
  const glidepath::Setup setup = {.tools = {{1, {4, {}}}, {2, {-2, {}}}}};
  EXPECT_EQ(Ends("T1 M6\nG41 G1 X10 F600", setup), "10,2,0");
  EXPECT_EQ(Ends("G41 D2 G1 X10 F600", setup), "10,-1,0");
}

TEST(Compensation, KeepsAWholeCircleWhole) {
  EXPECT_NEAR(Cnc("G41.1 D2 F600\nG1 X10\nG3 J5").summary.path.length_mm,
              std::hypot(10, 1) + 8 * std::acos(-1), 1e-9);
}

TEST(Compensation, MeetsArcsInInsideCorners) {
  EXPECT_EQ(Ends("G41.1 D2 F600\nG1 X10\nG2 X20 I5"), "9.084,1,0 21,0,0");
  EXPECT_EQ(Ends("G41.1 D2 F600\nG1 Y10\nG2 X10 I5\nG2 X20 I5"), "-1,10,0 10,13.317,0 21,10,0");
}

TEST(Compensation, KeepsEventsInTheirPlace) {
  const Planned plan = Cnc("G41.1 D2 F600\nG1 X10\nG4 P1\nY10");
  const auto dwell = std::ranges::find(plan.segments, MotionKind::kDwell, &Segment::kind);
  EXPECT_THAT(dwell->start_position, IsAt(9, 1));
}

TEST(Compensation, NamesTheMoveThatWouldGouge) {
  EXPECT_EQ(Ends("G41.1 D4 F600\nG1 X10\nY1\nX0"), "3 gouge");
  EXPECT_EQ(Ends("G41.1 D4 F600\nG1 X10\nG3 Y2 J1"), "3 gouge");
  EXPECT_EQ(Ends("G41.1 D4 F600\nG1 X1"), "2 gouge");
  // An inside corner uses up all of the arc, which must not come back as most of a circle.
  EXPECT_EQ(Ends("G41.1 D2.118 F600\nG0 X2.302534 Y-8.878203\nG91 G2 I4.447905 J-0.948529 "
                 "X1.100535 Y2.130217"),
            "3 gouge");
}

TEST(Compensation, RefusesWhatLinuxCncRefuses) {
  for (const char* text : {"G55", "G64", "G18", "G20", "G92 X0", "G28", "G43.1 Z1", "T1 M6",
                           "G42.1 D1", "G81 Z-1 R0"}) {
    EXPECT_EQ(Ends(std::string("G41.1 D2 G1 X10 F600\n") + text), "2 bad-word") << text;
  }
  EXPECT_EQ(Ends("G41.1 D2 G1 X10 F600\nG40\nG2 X12 I1"), "3 bad-arc");
}

}  // namespace
}  // namespace glidepath::testing
