#include <fmt/core.h>

#include <numbers>

#include "planner/motion/look_ahead/block_look_ahead.h"
#include "tests/support/expect.h"
#include "tests/support/random.h"
#include "tests/support/verifier.h"

namespace glidepath::testing {
namespace {

constexpr double kAcceleration = 1000;

struct PlainMove {
  double length;
  double heading;
  double speed;
};

// Klipper's model for flat moves, over the whole file at once.
double WholeFileTime(const std::vector<PlainMove>& moves) {
  const double deviation = 25 * (std::numbers::sqrt2 - 1) / kAcceleration;
  std::vector<double> v2(moves.size() + 1);
  for (std::size_t i = 1; i < moves.size(); ++i) {
    const auto [a, b] = std::pair(moves[i - 1], moves[i]);
    const double half = std::abs(std::remainder(b.heading - a.heading, 2 * std::numbers::pi)) / 2;
    v2[i] = std::min({Square(a.speed), Square(b.speed),
                      deviation * kAcceleration * std::cos(half) / (1 - std::cos(half)),
                      kAcceleration * std::min(a.length, b.length) / 2 / std::tan(half),
                      v2[i - 1] + 2 * kAcceleration * a.length});
  }
  double time_s = 0;
  for (std::size_t i = moves.size(); i-- > 0;) {
    const double delta_v2 = 2 * kAcceleration * moves[i].length;
    v2[i] = std::min(v2[i], v2[i + 1] + delta_v2);
    const double peak = std::min(Square(moves[i].speed), (v2[i] + v2[i + 1] + delta_v2) / 2);
    time_s += (2 * std::sqrt(peak) - std::sqrt(v2[i]) - std::sqrt(v2[i + 1])) / kAcceleration +
              (delta_v2 - 2 * peak + v2[i] + v2[i + 1]) / (2 * kAcceleration * std::sqrt(peak));
  }
  return time_s;
}

TEST(JunctionModel, StreamsToTheSameTimeAsAWholeFilePlan) {
  for (std::uint64_t seed = 1; seed <= 8; ++seed) {
    Random random(seed);
    std::vector<PlainMove> moves;
    std::string text = "G91\n";
    double heading = 0;
    for (int i = 0; i < 3000; ++i) {
      heading += random.Chance(0.02) ? random.Between(-3, 3) : random.Between(-0.01, 0.01);
      const PlainMove& move =
          moves.emplace_back(PlainMove{random.Scale(0.01, 0.02 * static_cast<double>(seed * seed)),
                                       heading, random.Chance(0.01) ? 20.0 : 100.0});
      text += fmt::format("G1 X{:.14f} Y{:.14f} F{}\n", move.length * std::cos(heading),
                          move.length * std::sin(heading), move.speed * 60);
    }
    EXPECT_NEAR(Estimate(text, {.machine = Printer()}).duration_s(), WholeFileTime(moves), 1e-7);
  }
}

TEST(JunctionModel, TakesARightAngleAtTheSquareCornerVelocity) {
  EXPECT_NEAR(Plan("G1 X50 F6000\nG1 Y50", {.machine = Printer()}).ExitSpeed(1), 5, 1e-9);
}

TEST(JunctionModel, StopsAtAReversal) {
  const Planned plan = Plan("G1 X10 Y2 F6000\nG1 X0 Y0", {.machine = Printer()});
  EXPECT_NEAR(plan.ExitSpeed(1), 0, 1e-6);
  EXPECT_NEAR(plan.duration_s(), 0.403961, 1e-6);
}

TEST(JunctionModel, CruisesForItsMinimumShareOfAShortMove) {
  Machine machine = Printer();
  machine.junction_deviation = JunctionDeviation{.minimum_cruise_ratio = 0.5};
  const Planned plan = Plan("G1 X4 F6000", {.machine = machine});
  ASSERT_EQ(plan.segments.size(), 3);
  EXPECT_NEAR(plan.segments[1].end_position[kX] - plan.segments[1].start_position[kX], 2, 1e-9);
}

TEST(JunctionModel, LooksAsFarAheadAsBrakingNeeds) {
  const std::string text = "G91\nG1 F6000\n" + Repeated("G1 X0.0001\n", 120000);
  EXPECT_NEAR(Estimate(text, {.machine = Printer()}).duration_s(), 0.22, 1e-6);
}

TEST(JunctionModel, SlowsDownWhereBrakingWouldOutrunTheWindow) {
  const int count = 3 * BlockLookAhead::kWindowMoves;
  const Planned plan =
      Plan("G91\nG1 F6000\n" + Repeated("G1 X0.00001\n", count), {.machine = Printer()});
  EXPECT_GT(plan.duration_s(), 1.001 * 2 * std::sqrt(count * 1e-5 / kAcceleration));
  EXPECT_EQ(CheckLimits(plan.segments, Printer(), false), "");
}

}  // namespace
}  // namespace glidepath::testing
