// Faults that the users of other pocketing programs meet.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "planner/cam/geometry/path.h"
#include "tests/support/pocketing.h"
#include "tests/support/random.h"

namespace glidepath::testing {
namespace {

Pocketed ExpectSound(const std::vector<Polygon>& polygons, const PocketOptions& options) {
  Pocketed result = PocketPolygons(polygons, options);
  EXPECT_EQ(CheckNoGouge(result, polygons, options), "");
  EXPECT_EQ(CheckCleared(result, polygons, options, -options.depth_mm), "");
  return result;
}

Polygon Hourglass(double waist) {
  return {{0, 0}, {30, 0}, {15 + waist / 2, 25}, {36, 50}, {-6, 50}, {15 - waist / 2, 25}};
}

std::vector<Polygon> PlateWithPosts() {
  std::vector<Polygon> polygons = {Rectangle(0, 0, 70, 50)};
  for (const double x : {15, 35, 55}) {
    for (const double y : {15, 35}) polygons.push_back(RegularPolygon(x, y, 4, 6));
  }
  return polygons;
}

double LengthOf(const std::vector<Move>& moves) {
  double length = 0;
  for (const Move& move : moves) length += LinearLength(move);
  return length;
}

TEST(KnownFaults, NoWedgesAreLeftAtALargeStepOver) {
  for (const double step : {3.6, 4.0})
    ExpectSound({{{0, 0}, {90, 0}, {10, 35}}}, {.tool_diameter_mm = 4, .step_over_mm = step});
}

// As a scan gives it.
Polygon RoughCircle(double radius, int points) {
  Random random(1);
  Polygon outline = RegularPolygon(0, 0, radius, points);
  for (PlanePoint& point : outline) {
    const double stretch = 1 + random.Between(0, 0.04) / radius;
    point = {point.first * stretch, point.second * stretch};
  }
  return outline;
}

TEST(KnownFaults, AnOutlineWithTooManyPeaksIsRefusedBeforeItIsClipped) {
  EXPECT_EQ(PocketPolygons({RoughCircle(400, 150000)}, {.tool_diameter_mm = 6}).Errors(),
            "1 too-large");
}

// Offset in one go, the edges of its notches cross by the million.
TEST(KnownFaults, ARoughOutlineIsWithinTheBudget) {
  const Polygon outline = RoughCircle(20, 20000);
  const Pocketed result = PocketPolygons({outline}, {.tool_diameter_mm = 6});
  ASSERT_EQ(result.Errors(), "");
  EXPECT_EQ(CheckNoGouge(result, {outline}, {.tool_diameter_mm = 6}), "");
  EXPECT_LT(DistanceFrom(result.CutsAt(-1), {17, 0}), 0.02);
}

TEST(KnownFaults, NoStubsAreLeftAndARegionIsEnteredOnce) {
  const Pocketed result = ExpectSound(PlateWithPosts(), {.tool_diameter_mm = 4, .step_over_mm = 3});
  EXPECT_EQ(result.Entries(), 1);
}

TEST(KnownFaults, NoNubStaysInTheCentre) {
  for (int quarter = 0; quarter < 16; ++quarter) {
    for (const double step : {2.0, 2.4, 3.8}) {
      SCOPED_TRACE(::testing::Message() << quarter << " " << step);
      const double half = 4 + quarter / 4.0;
      const PocketOptions options = {.tool_diameter_mm = 4, .step_over_mm = step};
      ExpectSound({Rectangle(-half, -half, half, half)}, options);
      ExpectSound({RegularPolygon(0, 0, half, 200)}, options);
    }
  }
}

TEST(KnownFaults, NoLinkCutsTheWaistOfAnHourglass) {
  EXPECT_EQ(ExpectSound({Hourglass(4.5)}, {.tool_diameter_mm = 4}).Entries(), 1);
  EXPECT_EQ(ExpectSound({Hourglass(3.5)}, {.tool_diameter_mm = 4}).Entries(), 2);
}

TEST(KnownFaults, NoLinkCrossesAnIslandAndNothingIsCutTwice) {
  const Pocketed result = ExpectSound(PlateWithPosts(), {.tool_diameter_mm = 3});
  const double step_over = 0.4 * 3;
  EXPECT_LT(LengthOf(result.CutsAt(-1)), 1.2 * result.totals.area_mm2 / step_over);
}

TEST(KnownFaults, FinishingAnIslandSparesTheWallBesideIt) {
  const std::vector<Polygon> polygons = {Rectangle(0, 0, 40, 30), Rectangle(3, 10, 15, 20)};
  const Pocketed result = ExpectSound(polygons, {.tool_diameter_mm = 4, .finish_mm = 0.3});
  EXPECT_GT(DistanceFrom(result.CutsAt(-1), {1.5, 15}), 5);
  EXPECT_GT(result.totals.unreachable_area_mm2, 3 * 8);
}

TEST(KnownFaults, TheToolRisesOnlyAtTheEnd) {
  const Pocketed result =
      ExpectSound(PlateWithPosts(), {.tool_diameter_mm = 4, .depth_mm = 3, .step_down_mm = 1});
  EXPECT_GT(result.totals.loops, 10);
  const auto retracts = [](const Move& move) {
    return move.start[kZ] < 0 && move.end[kZ] > move.start[kZ];
  };
  EXPECT_EQ(std::ranges::count_if(result.moves, retracts), 1);
}

TEST(KnownFaults, TheDirectionTurnsBothWallsAndIslands) {
  const std::vector<Polygon> polygons = {Rectangle(0, 0, 60, 60), Rectangle(20, 20, 40, 40)};
  const auto travel_along = [&](CutDirection direction, double y) {
    double travel = 0;
    const PocketOptions options = {.tool_diameter_mm = 4, .direction = direction};
    for (const Move& move : PocketPolygons(polygons, options).CutsAt(-1)) {
      if (move.start[kY] == y && move.end[kY] == y) travel += move.end[kX] - move.start[kX];
    }
    return travel;
  };
  // With a clockwise spindle, a climbing tool has the stock on its right.
  EXPECT_NEAR(travel_along(CutDirection::kClimb, 2), 56, 0.01);
  EXPECT_NEAR(travel_along(CutDirection::kClimb, 18), -20, 0.3);
  EXPECT_NEAR(travel_along(CutDirection::kConventional, 2), -56, 0.01);
  EXPECT_NEAR(travel_along(CutDirection::kConventional, 18), 20, 0.3);
}

TEST(KnownFaults, NoArcHasAHugeRadius) {
  for (const double radius : {1500.0, 5000.0, 1e5}) {
    Polygon bowed = {{200, 20}, {0, 20}};
    for (int x = 0; x <= 200; ++x) bowed.push_back({1.0 * x, Square(x - 100) / (2 * radius)});
    for (const Move& move : ExpectSound({bowed}, {.tool_diameter_mm = 6}).moves) {
      if (!move.arc) continue;
      EXPECT_LE(move.arc->start_radius, cam::kMaxArcRadiusMm);
      EXPECT_LT(std::abs(move.arc->sweep), 3.5);
    }
  }
}

TEST(KnownFaults, TheLastPartialLayerIsCut) {
  const std::vector<Polygon> square = {Rectangle(0, 0, 20, 20)};
  const PocketOptions options = {.tool_diameter_mm = 4, .depth_mm = 2.05, .step_down_mm = 1};
  const Pocketed result = ExpectSound(square, options);
  EXPECT_EQ(result.totals.depth_layers, 3);
  EXPECT_EQ(CheckCleared(result, square, options, -1), "");
  EXPECT_EQ(CheckCleared(result, square, options, -2), "");
  // 2.1 / 0.7 is a little over 3 in doubles.
  EXPECT_EQ(ExpectSound(square, {.tool_diameter_mm = 4, .depth_mm = 2.1, .step_down_mm = 0.7})
                .totals.depth_layers,
            3);
}

TEST(KnownFaults, ARoundPocketIsAFewArcs) {
  const Pocketed result = ExpectSound({RegularPolygon(0, 0, 30, 2000)}, {.tool_diameter_mm = 6});
  const std::vector<Move> cuts = result.CutsAt(-1);
  EXPECT_EQ(result.totals.loops, 12);
  EXPECT_LE(cuts.size(), 5 * result.totals.loops);
  const auto is_line = [](const Move& move) { return !move.arc && LinearLength(move) > 0.1; };
  EXPECT_LE(std::ranges::count_if(cuts, is_line), 2 * result.totals.loops);
}

}  // namespace
}  // namespace glidepath::testing
