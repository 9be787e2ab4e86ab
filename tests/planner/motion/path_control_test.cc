#include <fmt/core.h>

#include "planner/motion/look_ahead/path_look_ahead.h"
#include "tests/support/expect.h"
#include "tests/support/verifier.h"

namespace glidepath::testing {
namespace {

constexpr const char* kCorner = "G1 X50 F6000\nY50\n";

Planned OnMill(const std::string& text, const PathOptions& path = {}) {
  return Plan(text, {.machine = Mill(), .path = path});
}

// How close the plan comes to a point.
double Miss(const Planned& plan, const Vec& point) {
  double least = kUnlimited;
  for (const Segment& segment : plan.segments) {
    for (int step = 0; step <= 200; ++step) {
      Vec position;
      for (const Axis axis : {kX, kY, kZ}) {
        const Cubic cubic(segment, axis);
        position[axis] = cubic.Position(cubic.duration * step / 200);
      }
      least = std::min(least, Norm(position - point));
    }
  }
  return least;
}

TEST(Losses, ALineInALoopIsListedOnceWithItsSum) {
  const Planned plan = Estimate("G61.1 F6000\no1 repeat [20]\nG1 X50\nG1 X0\no1 endrepeat\nM2\n",
                                {.machine = Mill()});
  ASSERT_EQ(plan.summary.time.largest_losses.size(), 2);
  // Each run loses v/a.
  for (const SourceLoss& loss : plan.summary.time.largest_losses) EXPECT_NEAR(loss.lost_s, 2, 1e-9);
}

TEST(ExactStop, GivesEachAxisItsWholeLimit) {
  EXPECT_NEAR(OnMill("G61.1 G1 X100 F6000").duration_s(), 1.1, 1e-12);
  EXPECT_NEAR(OnMill("G61.1 G0 X100 Y100").duration_s(), 1.1, 1e-12);
  EXPECT_NEAR(OnMill("G61.1 G1 X50 F6000\nX100").duration_s(), 1.2, 1e-12);
}

TEST(ExactPath, StopsOnlyWhereItMust) {
  EXPECT_NEAR(OnMill("G61 G1 X50 F3000\nG3 X60 Y10 J10").ExitSpeed(1), 50, 0.01);
  EXPECT_LE(Miss(OnMill(std::string("G61\n") + kCorner), {{50}}), 0.001);
}

TEST(Phases, AreNotSoBriefThatRoundingHidesTheirAcceleration) {
  Machine machine = Mill();
  machine.axes.set(kA);
  machine.axis_velocity[kA] = 30;
  machine.axis_acceleration[kA] = 100;
  const Planned plan =
      Plan("F3000 G64 P0.5\nG1 X5\nG3 J5 Z1\nG3 J5 A30\nG3 J5 A0 Z2", {.machine = machine});
  ASSERT_GT(plan.segments.size(), 100);
  for (const Segment& segment : plan.segments) {
    EXPECT_GT(segment.end_time_s - segment.start_time_s, 1e-7);
  }
}

TEST(Blending, UsesTheToleranceAndNoMore) {
  for (const double tolerance : {0.01, 0.1, 1.0}) {
    const double miss = Miss(OnMill(fmt::format("G64 P{} Q0\n{}", tolerance, kCorner)), {{50}});
    EXPECT_LE(miss, tolerance);
    EXPECT_GT(miss, 0.99 * tolerance);
  }
}

TEST(Blending, ReadsPInTheProgramsUnits) {
  EXPECT_NEAR(Miss(OnMill(std::string("G20 G64 P0.01 Q0\nG21\n") + kCorner), {{50}}), 0.254, 0.002);
}

TEST(Blending, DefaultsToTheMachinesTolerance) {
  EXPECT_NEAR(Miss(OnMill(kCorner), {{50}}), 0.0254, 0.0002);
}

TEST(Blending, WithNoToleranceKeepsTheFeedUp) {
  const Planned plan = OnMill(std::string("G64\n") + kCorner);
  EXPECT_GT(Miss(plan, {{50}}), 1);
  EXPECT_NEAR(plan.duration_s(), 1.1, 1e-6);
}

TEST(Blending, RoundsRapidsToo) {
  EXPECT_GT(OnMill("G64 P0.1\nG0 X50\nG1 Y50 F6000").ExitSpeed(2), 5);
}

TEST(Blending, KeepsTheNetExtrusionExactly) {
  const Planned plan = Plan("M83\nG1 X10 E1 F3000\nG1 Y10 E0.3\nG1 E-0.8\nG1 X0 E0.25",
                            {.machine = Printer(), .path = {.tolerance_mm = 0.1}});
  EXPECT_GT(plan.ExitSpeed(2), 1);
  EXPECT_EQ(plan.segments.back().end_position[kE], plan.summary.path.extrusion_mm);
  EXPECT_EQ(CheckLimits(plan.segments, Printer(), false), "");
}

TEST(Modes, ChangeAlongTheWay) {
  const Planned plan = OnMill("G64 P0.5\nG1 X50 F6000\nY50\nG61.1 X0\nG64 P0.5\nY0\nX50");
  EXPECT_GT(plan.ExitSpeed(2), 10);
  EXPECT_EQ(plan.ExitSpeed(4), 0);
  EXPECT_GT(plan.ExitSpeed(6), 10);
}

TEST(Modes, TheCallersOverridesThePrograms) {
  EXPECT_EQ(OnMill(std::string("G64 P1\n") + kCorner, {.mode = PathMode::kExactStop}).ExitSpeed(2),
            0);
  EXPECT_GT(OnMill(std::string("G61.1\n") + kCorner, {.tolerance_mm = 0.5}).ExitSpeed(2), 10);
}

TEST(Merging, StraightensNoiseInAnyPlane) {
  for (const char* pair : {"X0.1 Y0.02\nX0.1 Y-0.02\n", "Z0.1 X0.02\nZ0.1 X-0.02\n"}) {
    const std::string zigzag = "G91 G1 F6000\n" + Repeated(pair, 500);
    EXPECT_NEAR(OnMill("G64 P0.05\n" + zigzag).duration_s(), 1.1, 0.01);
    EXPECT_GT(OnMill("G64 P0.05 Q0\n" + zigzag).duration_s(), 3);
  }
}

TEST(Merging, StraightensShallowArcsInAnyPlane) {
  for (const char* pair : {"G17 G2 X0.5 R2\nG3 X0.5 R2\n", "G19 G2 Z0.5 R2\nG3 Z0.5 R2\n"}) {
    EXPECT_NEAR(OnMill("G64 P0.05 G91 F6000\n" + Repeated(pair, 100)).duration_s(), 1.1, 0.01);
  }
}

TEST(Merging, WhenOffLeavesEachMoveItsSourceLine) {
  EXPECT_NEAR(OnMill("G64 P0.1 Q0\nG1 X50 F6000\nX50.1\nX100").ExitSpeed(3), 100, 1e-9);
}

TEST(Merging, NeverRemovesABacktrack) {
  const Planned plan = OnMill("G64 P0.01 Q0.5\nG1 X10 F6000\nX9.8\nX20");
  EXPECT_TRUE(
      std::ranges::any_of(plan.segments, [](const Segment& s) { return s.end_velocity[kX] < 0; }));
}

TEST(BestEffort, IsQuickerThroughCorners) {
  const std::string path = "G64 P0.05 G91 G1 F6000\n" + Repeated("X3\nY3\nX3 Y-1\n", 100);
  EXPECT_LT(OnMill(path, {.effort = Effort::kBest}).duration_s(), 0.99 * OnMill(path).duration_s());
}

TEST(NormalEffort, LeavesLongLinesWhereTheyAre) {
  EXPECT_LT(Miss(OnMill("G64 P0.05\nG1 X50 F6000\nY50\nX0"), {{50, 25}}), 1e-9);
}

TEST(Lookahead, CanAlwaysStopWithinThatManyMoves) {
  const std::string steps = "G61 G91 G1 F6000\n" + Repeated("X0.1\n", 400);
  for (const std::uint32_t moves : {1U, 4U, 25U}) {
    EXPECT_NEAR(OnMill(steps, {.lookahead_moves = moves}).ExitSpeed(200),
                std::sqrt(2 * 1000 * 0.1 * moves), 1e-6);
  }
}

TEST(Lookahead, ReachesAsFarAsBrakingNeeds) {
  const std::string steps = "G61 G91 G1 F6000\n" + Repeated("X0.0002\n", 60000);
  EXPECT_NEAR(OnMill(steps, {.lookahead_moves = 1000000}).duration_s(), 0.22, 1e-6);
}

TEST(Lookahead, SlowsDownWhereBrakingWouldOutrunTheWindow) {
  const int count = 3 * PathLookAhead::kWindowPieces;
  const Planned plan =
      OnMill("G61 G91 G1 F6000\n" + Repeated("X0.00001\n", count), {.lookahead_moves = 1000000});
  EXPECT_GT(plan.duration_s(), 1.001 * 2 * std::sqrt(count * 1e-5 / 1000));
  EXPECT_EQ(CheckLimits(plan.segments, Mill(), false), "");
}

TEST(TimeSummary, SaysWhereTheTimeGoes) {
  const TimeTotals time = OnMill("G61.1 G1 X100 F6000\nG4 P2\nX101\nX104 F600").summary.time;
  EXPECT_EQ(time.dwell_s, 2);
  EXPECT_NEAR(time.at_feed_s, 0.9 + 0.29, 1e-9);
  EXPECT_NEAR(time.lost_to_acceleration_s, 0.1 + (2 * std::sqrt(0.001) - 0.01) + 0.01, 1e-9);
  EXPECT_EQ(time.moves_below_feed, 1);
  EXPECT_EQ(time.moves_below_critical_length, 1);
  ASSERT_EQ(time.largest_losses.size(), 3);
  EXPECT_EQ(time.largest_losses[0].source, 1);
  EXPECT_EQ(time.largest_losses[1].source, 3);
}

}  // namespace
}  // namespace glidepath::testing
