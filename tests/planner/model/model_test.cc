#include <numbers>

#include "planner/base/text.h"
#include "planner/machine/builtin_machines.h"
#include "planner/model/diagnostics.h"
#include "planner/model/move.h"
#include "tests/support/expect.h"

namespace glidepath::testing {
namespace {

using std::numbers::pi;
using ::testing::HasSubstr;

Move ArcMove(const Vec& start, const Vec& end, Plane plane, PlanePoint center, bool clockwise,
             int turns = 1) {
  return {
      .start = start, .end = end, .arc = ArcAround(start, end, plane, center, clockwise, turns)};
}

TEST(Arcs, AClosedOneIsAWholeTurnWhereverItStarts) {
  for (int degrees = 0; degrees < 360; degrees += 15) {
    const Vec start = {{3 * std::cos(degrees * pi / 180), 3 * std::sin(degrees * pi / 180)}};
    for (const bool clockwise : {false, true}) {
      EXPECT_NEAR(LinearLength(ArcMove(start, start, Plane::kXY, {}, clockwise)), 6 * pi, 1e-12);
    }
  }
}

TEST(Arcs, AHelixCountsItsRiseAndTurns) {
  const Move helix = ArcMove({{2}}, {{2, 0, 5}}, Plane::kXY, {}, false, 3);
  EXPECT_NEAR(LinearLength(helix), std::hypot(12 * pi, 5), 1e-12);
  EXPECT_THAT(PointAt(helix, 0.5), IsAt(-2, 0, 2.5));
}

TEST(Arcs, BoundsHoldTheExtremesThatArePassed) {
  const Bounds bounds = BoundsOf(ArcMove({}, {{6, 6}}, Plane::kXY, {0, 6}, true));
  EXPECT_THAT(bounds.min, IsAt(-6, 0));
  EXPECT_THAT(bounds.max, IsAt(6, 12));
}

TEST(Arcs, TheZxPlaneTurnsFromZTowardsX) {
  const Move arc = ArcMove({{0, 0, 1}}, {{0, 0, -1}}, Plane::kZX, {}, false);
  EXPECT_THAT(PointAt(arc, 0.5), IsAt(1, 0, 0));
  EXPECT_THAT(DirectionAt(arc, 0), IsAt(1, 0, 0));
  EXPECT_THAT(DirectionAt(arc, 0.5), IsAt(0, 0, -1));
}

TEST(FeedLength, IsXyzThenDegreesThenFilament) {
  EXPECT_EQ(FeedLength(Vec{{3, 4, 0, 90, 0, 0, 7}}), 5);
  EXPECT_EQ(FeedLength(Vec{{0, 0, 0, 30, 40, 0, 7}}), 50);
  EXPECT_EQ(FeedLength(Vec{{0, 0, 0, 0, 0, 0, -7}}), 7);
}

TEST(Machines, EveryBuiltinOneIsValidAndFoundByName) {
  for (const Machine& machine : BuiltinMachines()) {
    EXPECT_TRUE(CheckMachine(machine).ok()) << machine.name;
    EXPECT_EQ(FindBuiltinMachine(machine.name)->name, machine.name);
  }
  EXPECT_THAT(FindBuiltinMachine("lathe").status().ToString(), HasSubstr("generic-mill"));
}

TEST(Machines, ALimitOutOfRangeIsNamed) {
  for (const double value : {0.0, -1.0, std::nan(""), 1e10}) {
    Machine machine = Mill();
    machine.axis_acceleration[kY] = value;
    EXPECT_THAT(CheckMachine(machine).ToString(), HasSubstr("axes.y.max_acceleration"));
  }
}

TEST(Text, ControlCharactersCannotReachATerminal) {
  EXPECT_EQ(PrintableText("a\x1B[2Jb\n\xC2\x9B"), "a [2Jb  ");
}

TEST(Text, Latin1BecomesUtf8AndUtf8Stays) {
  EXPECT_EQ(PrintableText("90\xB0"), "90°");
  EXPECT_EQ(PrintableText("90°"), "90°");
  EXPECT_EQ(Quoted(std::string(100, 'x')), "'" + std::string(48, 'x') + "...'");
}

TEST(Diagnostics, KeepsTheEarliestErrorsAndCountsRepeatedWarnings) {
  Diagnostics diagnostics;
  for (Source line = 300; line > 100; --line) diagnostics.Error(code::kSyntax, line, "bad");
  for (Source line = 1; line <= 9; ++line) diagnostics.Warn(code::kIgnored, line, "same");
  const std::vector<Diagnostic> list = diagnostics.InSourceOrder();
  ASSERT_EQ(list.size(), 1 + Diagnostics::kMaxErrors);
  EXPECT_EQ(list[0].repeats, 8);
  EXPECT_EQ(list[1].source, 101);
  EXPECT_EQ(list.back().source, 200);
}

}  // namespace
}  // namespace glidepath::testing
