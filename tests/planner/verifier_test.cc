// The random tests are worth only as much as the verifier's power to fail them.

#include "tests/support/verifier.h"

#include "tests/support/expect.h"

namespace glidepath::testing {
namespace {

using ::testing::HasSubstr;

std::vector<Segment> Corner() {
  return Plan("G64 P0.1 Q0\nG1 X50 F6000\nY50", {.machine = Mill()}).segments;
}

std::vector<ReferenceMove> CornerMoves(double tolerance_mm) {
  return {{.source = 2, .points = {{}, {{50}}}, .feed = 100, .tolerance_mm = tolerance_mm},
          {.source = 3, .points = {{{50}}, {{50, 50}}}, .feed = 100, .tolerance_mm = tolerance_mm}};
}

TEST(Verifier, PassesAGoodPlan) {
  EXPECT_EQ(CheckLimits(Corner(), Mill(), false), "");
  EXPECT_EQ(CheckPath(Corner(), CornerMoves(0.1)), "");
}

TEST(Verifier, SeesEachLimitPassed) {
  const auto fault = [](auto change) {
    Machine machine = Mill();
    change(machine);
    return CheckLimits(Corner(), machine, false);
  };
  EXPECT_THAT(fault([](Machine& m) { m.axis_velocity[kY] = 99.9; }), HasSubstr("velocity"));
  EXPECT_THAT(fault([](Machine& m) { m.axis_acceleration[kX] = 999; }), HasSubstr("acceleration"));
  EXPECT_THAT(fault([](Machine& m) { m.max_acceleration = 1100; }), HasSubstr("path acceleration"));
  EXPECT_THAT(fault([](Machine& m) { m.axis_jerk[kX] = 1e9; }), HasSubstr("jump in acceleration"));
  EXPECT_THAT(fault([](Machine& m) { m.travel.max[kY] = 49.99; }), HasSubstr("overtravel"));
}

TEST(Verifier, SeesASmallJumpInVelocity) {
  std::vector<Segment> plan = Corner();
  plan.at(1).start_velocity[kZ] = 2e-7;
  EXPECT_THAT(CheckLimits(plan, Mill(), false), HasSubstr("jump in velocity"));
}

TEST(Verifier, ExcusesOnlyKlippersPrintingMovesFromTheExtrudersLimits) {
  const auto fault = [](const char* move, Dialect dialect) {
    Machine machine = Printer();
    const Planned plan = Plan(std::string("M83\nG1 F3000\n") + move, {.machine = machine});
    machine.dialect = dialect;
    machine.axis_velocity[kE] = 5;
    return CheckLimits(plan.segments, machine, true);
  };
  EXPECT_EQ(fault("G1 X20 E10", Dialect::kKlipper), "");
  EXPECT_THAT(fault("G1 X20 E10", Dialect::kMarlin), HasSubstr("velocity"));
  for (const char* move : {"G1 X20 E-10", "G1 Z20 E10", "G1 E10"})
    EXPECT_THAT(fault(move, Dialect::kKlipper), HasSubstr("velocity")) << move;
}

TEST(Verifier, SeesTheExtruderStepTooFarAtACorner) {
  Machine machine = Printer();
  const Planned plan = Plan("M83\nG1 X20 F3000\nG1 X40 E2", {.machine = machine});
  EXPECT_EQ(CheckLimits(plan.segments, machine, true), "");
  machine.junction_deviation->extruder_corner_velocity *= 0.99;
  EXPECT_THAT(CheckLimits(plan.segments, machine, true), HasSubstr("jump in velocity"));
}

TEST(Verifier, SeesThePathLeft) {
  EXPECT_THAT(CheckPath(Corner(), CornerMoves(0.09)), HasSubstr("leaves the path"));
  std::vector<ReferenceMove> moves = CornerMoves(0.1);
  moves[0].points = {{}, {{30}}, {{20}}, {{50}}};
  EXPECT_THAT(CheckPath(Corner(), moves), HasSubstr("leaves the path"));
}

TEST(Verifier, SeesAFeedPassedAndAStopMissed) {
  std::vector<ReferenceMove> moves = CornerMoves(0.1);
  moves[0].stops = true;
  EXPECT_THAT(CheckPath(Corner(), moves), HasSubstr("does not stop"));
  moves[1].feed = 99;
  EXPECT_THAT(CheckPath(Corner(), moves), HasSubstr("over its feed"));
}

}  // namespace
}  // namespace glidepath::testing
