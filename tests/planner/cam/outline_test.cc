#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "tests/support/pocketing.h"

namespace glidepath::testing {
namespace {

using ::testing::AnyOf;
using ::testing::HasSubstr;

Pocketed Cut(const std::string& entities, PocketOptions options = {}) {
  options.tool_diameter_mm = 2;
  return PocketDrawing(Dxf(entities), options);
}

// As "pockets islands area", or the errors.
std::string Sorted(const std::string& entities, const PocketOptions& options = {}) {
  const Pocketed result = Cut(entities, options);
  if (!result.valid) return result.Errors();
  return fmt::format("{} {} {:.0f}", result.totals.pockets, result.totals.islands,
                     result.totals.area_mm2);
}

std::string Square(double low, double high) {
  return PolylineWords(Rectangle(low, low, high, high));
}

std::string LooseSquare(double x, double y, double gap = 0) {
  return LineWords(x, y, x + 10, y) + LineWords(x, y + 10, x + 10, y + 10) +
         LineWords(x + 10, y + 10, x + 10, y) + LineWords(x, y + gap, x, y + 10);
}

TEST(Outline, ContoursAlternateWhateverTheirDirectionAndOrder) {
  EXPECT_EQ(Sorted(Square(10, 30) + Square(0, 40) + PolylineWords(Rectangle(15, 25, 25, 15))),
            "2 1 1300");
}

TEST(Outline, LoosePiecesJoinAcrossTheGap) {
  EXPECT_EQ(Sorted(LooseSquare(0, 0, 0.009)), "1 0 100");
  EXPECT_EQ(Sorted(LooseSquare(0, 0, 0.05), {.gap_mm = 0.06}), "1 0 100");
}

TEST(Outline, AWideGapNeitherMovesNorDropsWhatIsClosed) {
  EXPECT_EQ(Sorted(Square(0, 40) + PolylineWords(Rectangle(-0.5, 0, -40.5, 40)), {.gap_mm = 0.6}),
            "2 0 3200");
  EXPECT_EQ(Sorted(Square(0, 40) + Square(20, 20.7), {.gap_mm = 0.6}), "1 1 1600");
  EXPECT_EQ(Cut(Square(0, 40) + Square(20, 20.1), {.gap_mm = 0.6}).Warnings(), "38 ignored");
}

TEST(Outline, AnOpenContourIsAnErrorWithItsEnds) {
  const std::string entities = Square(-20, 20) + LooseSquare(1, 2, 0.05);
  const Pocketed result = Cut(entities);
  EXPECT_EQ(result.Errors(), "38 bad-contour");
  EXPECT_THAT(result.Message(), HasSubstr("from (1, 2) to (1, 2.05) is open by 0.05 mm"));
  EXPECT_EQ(Sorted(entities, {.skips_open = true}), "1 0 1600");
  EXPECT_EQ(Cut(entities, {.skips_open = true}).Warnings(), "38 ignored");
}

TEST(Outline, AGapBetweenTwoChainsIsMeasured) {
  EXPECT_THAT(
      Cut(LineWords(0, 0, 10, 0) + LineWords(10, 0.03, 0, 10) + LineWords(0, 10, 0, 0.5)).Message(),
      HasSubstr("(10, 0) is open, and ends 0.03 mm from the loose end at (10, 0.03)"));
}

TEST(Outline, RepeatsDoNotCancel) {
  EXPECT_EQ(Sorted(LooseSquare(0, 0) + LooseSquare(0, 0)), "1 0 100");
  EXPECT_EQ(Sorted(Square(0, 10) + PolylineWords(Rectangle(10, 0, 0, 10))), "1 0 100");
  EXPECT_EQ(Sorted(Square(0, 10) + LooseSquare(0, 0)), "1 0 100");
  EXPECT_EQ(Sorted(LooseSquare(0, 0) + LineWords(2, 0, 7, 0) + LineWords(3, 3, 3, 3)), "1 0 100");
  EXPECT_EQ(Sorted(LooseSquare(0, 0) + LineWords(0, 0, 4, 0) + LineWords(4, 0, 10, 0)), "1 0 100");
  EXPECT_EQ(Sorted("0 CIRCLE 10 0 20 0 40 10 0 ARC 10 0 20 0 40 10 50 30 51 210 "
                   "0 ARC 10 0 20 0 40 10 50 210 51 30"),
            "1 0 314");
}

TEST(Outline, ASideMayBeMadeOfLinesThatOverlap) {
  EXPECT_EQ(Sorted(LineWords(0, 0, 6, 0) + LineWords(4, 0, 10, 0) + LineWords(10, 0, 0, 10) +
                   LineWords(0, 10, 0, 0)),
            "1 0 50");
}

TEST(Outline, ALineFromWallToWallCanBeSkipped) {
  EXPECT_EQ(Sorted(Square(0, 10) + LineWords(5, 0, 5, 10)), "38 bad-contour");
  EXPECT_EQ(Sorted(Square(0, 10) + LineWords(5, 0, 5, 10), {.skips_open = true}), "1 0 100");
}

TEST(Outline, AContourWithNoAreaIsWarnedOf) {
  EXPECT_EQ(Cut(Square(0, 10) + PolylineWords({{2, 5}, {4, 5}, {8, 5}})).Warnings(), "38 ignored");
  const std::string there_and_back = PolylineWords({{2, 2}, {8, 2}, {8, 8}, {8, 2}});
  EXPECT_EQ(Cut(Square(0, 10) + there_and_back).Warnings(), "38 ignored");
  EXPECT_EQ(Sorted(Square(0, 10) + there_and_back), "1 0 100");
  EXPECT_EQ(Sorted(Square(0, 10) + "0 CIRCLE 10 100 20 0 40 20 220 1 230 0"), "1 0 100");
}

TEST(Outline, CrossingsAreErrorsWithTheirPlace) {
  EXPECT_THAT(Cut(Square(0, 10) + Square(6, 16)).Message(),
              AnyOf(HasSubstr("cross at (10, 6)"), HasSubstr("cross at (6, 10)")));
  EXPECT_THAT(Cut(Square(0, 20) + Square(12, 21)).Message(),
              AnyOf(HasSubstr("cross at (20, 12)"), HasSubstr("cross at (12, 20)")));
  EXPECT_THAT(Cut(PolylineWords({{0, 0}, {20, 10}, {20, 0}, {0, 10}})).Message(),
              HasSubstr("cross at (10, 5)"));
}

TEST(Outline, AScribbleIsRefusedForItsCrossings) {
  Random random(1);
  Polygon scribble(10000);
  for (PlanePoint& point : scribble) point = {random.Between(0, 100), random.Between(0, 100)};
  EXPECT_THAT(PocketPolygons({scribble}, {.tool_diameter_mm = 2}).Message(), HasSubstr("cross at"));
}

TEST(Outline, ContoursMayTouch) {
  EXPECT_EQ(Sorted(LooseSquare(0, 0) + LooseSquare(10, 10)), "2 0 200");
  EXPECT_EQ(Sorted("0 CIRCLE 10 0 20 0 40 10 0 CIRCLE 10 3 20 4 40 5"), "1 1 236");
  EXPECT_EQ(Sorted(Square(0, 20) + PolylineWords(Rectangle(0, 5, 10, 15))), "1 1 300");
}

TEST(Outline, ABranchIsAnError) {
  const Pocketed result = Cut(LooseSquare(0, 0) + LineWords(0, 0, 10, 10));
  EXPECT_FALSE(result.valid);
  EXPECT_THAT(result.Message(), HasSubstr("branch at"));
}

TEST(Outline, SkippingTheOutlineMakesHolesPockets) {
  EXPECT_EQ(Sorted(Square(0, 50) + Square(5, 25) + Square(10, 15) + Square(30, 40),
                   {.skips_outline = true}),
            "2 1 475");
  EXPECT_EQ(Sorted(Square(0, 50), {.skips_outline = true}), "1 bad-contour");
  EXPECT_THAT(
      Cut(Square(0, 50) + Square(5, 25) + Square(45, 70), {.skips_outline = true}).Message(),
      HasSubstr("cross at"));
}

TEST(Outline, BadPolygonsAreErrorsWithTheirNumber) {
  const auto errors = [](const Polygon& second) {
    return PocketPolygons({Rectangle(0, 0, 10, 10), second}, {.tool_diameter_mm = 2}).Errors();
  };
  EXPECT_EQ(errors({}), "2 bad-contour");
  EXPECT_EQ(errors({{20, 0}, {30, 0}, {30, std::nan("")}}), "2 bad-number");
  EXPECT_EQ(errors({{20, 0}, {30, 0}, {30, 1e7}}), "2 too-large");
}

}  // namespace
}  // namespace glidepath::testing
