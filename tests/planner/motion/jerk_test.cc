#include <fmt/core.h>

#include "tests/support/expect.h"
#include "tests/support/verifier.h"

namespace glidepath::testing {
namespace {

double Time(const std::string& text, const PathOptions& path = {}) {
  const Planned plan = Plan(text, {.machine = JerkMill(), .path = path});
  EXPECT_EQ(CheckLimits(plan.segments, JerkMill(), false), "");
  return plan.duration_s();
}

TEST(Jerk, AStraightRunIsTheOptimalSCurveInEveryMode) {
  for (const std::string mode : {"G61.1", "G61", "G64", "G64 P0.05"}) {
    EXPECT_NEAR(Time(mode + " G1 X100 F6000"), 1 + 0.1 + 0.1, 1e-12) << mode;
    EXPECT_NEAR(Time(mode + " G1 X100 F1500"), 4 + 2 * std::sqrt(25 / 1e4), 1e-12) << mode;
    EXPECT_NEAR(Time(mode + " G1 X1 F6000"), 4 * std::cbrt(1 / 2e4), 1e-12) << mode;
  }
}

TEST(Jerk, AnSCurveHoldsItsAccelerationWhenThereIsRoom) {
  Machine machine = JerkMill();
  machine.axis_jerk = Vec::Filled(1e5);
  // L = v (v / A + A / J) at a peak v of 50.
  EXPECT_NEAR(Plan("G1 X3 F6000", {.machine = machine}).duration_s(), 2 * (0.05 + 0.01), 1e-12);
}

TEST(Jerk, CuttingALineUpDoesNotSlowIt) {
  std::string pieces = " G1 F6000\n";
  for (int i = 1; i <= 1000; ++i)
    pieces += fmt::format("X{:.4f} Y{:.4f}\n", i * 0.0871234, i * 0.0312345);
  for (const std::string mode : {"G61", "G64", "G64 P0.05", "G64 P0.05 Q0"}) {
    EXPECT_NEAR(Time(mode + pieces), Time("G1 X87.1234 Y31.2345 F6000"), 1e-9) << mode;
  }
}

TEST(Jerk, AFinelyCutCurveRunsNearItsFeed) {
  std::string circle = "G64 P0.05 G1 F3000\n";
  for (int i = 1; i <= 2000; ++i) {
    circle +=
        fmt::format("X{:.4f} Y{:.4f}\n", 20 * std::sin(i * 0.005), 20 - 20 * std::cos(i * 0.005));
  }
  EXPECT_LT(Time(circle), 1.1 * 200 / 50);
}

TEST(Jerk, ALongLineInACurvedRunGetsTheWholeAcceleration) {
  EXPECT_LT(Time("G61 G1 X200 F6000\nG3 X202 Y2 J2\nG1 Y202"), 4 + 2 * 0.2 + 0.3);
}

TEST(Jerk, AveragingNeverCarriesAFastFeedIntoASlowMove) {
  const Planned plan = Plan("G64 P0.1\nG0 X20\nG1 X20.5 F3000\nG0 X40", {.machine = JerkMill()});
  for (const Segment& segment : plan.segments) {
    if (segment.end_position[kX] > 20 && segment.start_position[kX] < 20.5) {
      EXPECT_LE(std::max(segment.start_velocity[kX], segment.end_velocity[kX]), 50 + 1e-9);
    }
  }
  EXPECT_GT(plan.ExitSpeed(2), 1);
}

}  // namespace
}  // namespace glidepath::testing
