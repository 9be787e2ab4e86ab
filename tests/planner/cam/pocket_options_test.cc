#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>

#include "tests/support/pocketing.h"

namespace glidepath::testing {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::ThrowsMessage;

std::vector<Polygon> Plate() { return {Rectangle(0, 0, 60, 40)}; }

// The Y of each cut along the plate's lower side, in the order of cutting.
std::vector<double> Lanes(const PocketOptions& options) {
  std::vector<double> lanes;
  for (const Move& move : PocketPolygons(Plate(), options).CutsAt(-1)) {
    const double y = move.end[kY];
    const bool crosses_middle = (move.start[kX] < 31.01) != (move.end[kX] < 31.01);
    if (move.start[kY] == y && y < 20 && crosses_middle) lanes.push_back(y);
  }
  return lanes;
}

std::vector<Move> Descents(const Pocketed& result) {
  std::vector<Move> descents;
  std::ranges::copy_if(result.moves, std::back_inserter(descents), [](const Move& move) {
    return move.end[kZ] < std::min(move.start[kZ], 0.0);
  });
  return descents;
}

TEST(PocketOptions, OffsetsAreCountedFromTheWallAndCutFromTheInside) {
  EXPECT_THAT(Lanes({.tool_diameter_mm = 6, .offsets = 1}), ElementsAre(3));
  EXPECT_THAT(Lanes({.tool_diameter_mm = 6, .step_over_mm = 2, .offsets = 3}),
              ElementsAre(7, 5, 3));
  EXPECT_THAT(Lanes({.tool_diameter_mm = 8, .step_over_mm = 3.5}),
              ElementsAre(18, 14.5, 11, 7.5, 4));
}

TEST(PocketOptions, StockToLeaveMovesOnlyTheFirstOffset) {
  EXPECT_THAT(
      Lanes({.tool_diameter_mm = 6, .step_over_mm = 2, .offsets = 2, .stock_to_leave_mm = 0.5}),
      ElementsAre(5.5, 3.5));
}

TEST(PocketOptions, WithACountOfOffsetsNothingCutsTheStockBetween) {
  const std::vector<Polygon> polygons = {Rectangle(0, 0, 80, 80), Rectangle(30, 30, 50, 50)};
  for (const int offsets : {1, 3}) {
    const Pocketed result = PocketPolygons(
        polygons,
        {.tool_diameter_mm = 4, .step_over_mm = 3, .offsets = offsets, .step_down_mm = 0.5});
    EXPECT_EQ(result.Entries(), 4);
    const double band = 2 + 3 * (offsets - 1) + 0.01;
    for (const Move& move : result.moves) {
      for (int i = 0; i <= 20 && move.end[kZ] < 0; ++i) {
        const Vec off = Abs(PointAt(move, i / 20.0) - Vec{{40, 40}});
        const double from_island =
            std::hypot(std::max(off[kX] - 10, 0.0), std::max(off[kY] - 10, 0.0));
        ASSERT_LE(std::min(from_island, 40 - std::max(off[kX], off[kY])), band);
      }
    }
  }
}

TEST(PocketOptions, AFinishingPassComesLastAtItsOwnFeed) {
  PocketOptions options = {
      .tool_diameter_mm = 6, .step_over_mm = 2, .offsets = 2, .finish_mm = 0.25};
  EXPECT_THAT(Lanes(options), ElementsAre(5.25, 3.25, 3));
  options.offsets = -1;
  options.finish_feed_mm_per_min = 120;
  const std::vector<Polygon> polygons = {Plate()[0], Rectangle(20, 15, 30, 25)};
  Pocketed roughing = PocketPolygons(polygons, options);
  const auto finish = std::ranges::find(roughing.moves, 2.0, &Move::feed);
  EXPECT_EQ(std::ranges::count(finish, roughing.moves.end(), 10.0, &Move::feed), 0);
  roughing.moves.erase(finish, roughing.moves.end());
  options.stock_to_leave_mm = 0.25;
  EXPECT_EQ(CheckNoGouge(roughing, polygons, options), "");
  EXPECT_EQ(CheckCleared(roughing, polygons, options, -1), "");
}

TEST(PocketOptions, EntriesKeepToTheirAngleAndFeed) {
  for (const PocketEntry entry : {PocketEntry::kHelix, PocketEntry::kRamp}) {
    const std::vector<Move> descents =
        Descents(PocketPolygons(Plate(), {.tool_diameter_mm = 6,
                                          .entry = entry,
                                          .entry_angle_deg = 2,
                                          .plunge_feed_mm_per_min = 90}));
    ASSERT_GT(descents.size(), 1);
    for (const Move& move : descents) {
      EXPECT_EQ(move.arc.has_value(), entry == PocketEntry::kHelix);
      EXPECT_EQ(move.feed, 1.5);
      EXPECT_LE((move.start[kZ] - move.end[kZ]) / LinearLength(move),
                std::sin(2 * std::numbers::pi / 180) + 1e-9);
    }
  }
  const Pocketed plunged =
      PocketPolygons(Plate(), {.tool_diameter_mm = 6, .entry = PocketEntry::kPlunge});
  ASSERT_EQ(Descents(plunged).size(), 1);
  EXPECT_EQ(LinearLength(Descents(plunged)[0]), 1.5);
}

TEST(PocketOptions, WithoutRoomAHelixBecomesARampAndARampAPlunge) {
  const Pocketed slot = PocketPolygons({Rectangle(0, 0, 40, 6.5)}, {.tool_diameter_mm = 6});
  EXPECT_EQ(slot.Warnings(), "");
  EXPECT_GT(Descents(slot).size(), 1);
  const Pocketed hole = PocketPolygons({RegularPolygon(0, 0, 3.02, 400)}, {.tool_diameter_mm = 6});
  EXPECT_THAT(hole.Message(), HasSubstr("the tool plunges"));
  EXPECT_EQ(Descents(hole).size(), 1);
}

TEST(PocketOptions, TheToolRisesFirstAndTheSpindleRunsThroughEveryCut) {
  const Pocketed result =
      PocketPolygons(Plate(), {.tool_diameter_mm = 6, .spindle_rpm = 9000, .safe_height_mm = 12});
  EXPECT_EQ(result.moves.front().end, (Vec{{0, 0, 12}}));
  EXPECT_EQ(result.moves.back().end[kZ], 12);
  const Operations& all = result.operations;
  EXPECT_EQ(std::get<Event>(all[4].action).text, "M3 S9000");
  EXPECT_EQ(std::get<Event>(all[4].action).value, 9000);
  EXPECT_EQ(std::get<Event>(all[all.size() - 2].action).text, "M5");
  EXPECT_EQ(std::get<Event>(all.back().action).kind, EventKind::kProgramEnd);
}

TEST(PocketOptions, TheSummaryGivesTheAreaOutOfReach) {
  const PocketTotals totals = PocketPolygons(Plate(), {.tool_diameter_mm = 10}).totals;
  EXPECT_EQ(totals.area_mm2, 2400);
  EXPECT_NEAR(totals.unreachable_area_mm2, 25 * (4 - std::numbers::pi), 0.05);
}

TEST(PocketOptions, ASlotAsWideAsTheToolIsCutWithAWarning) {
  const std::vector<Polygon> slot = {Rectangle(0, 0, 40, 6)};
  const Pocketed result = PocketPolygons(slot, {.tool_diameter_mm = 6});
  EXPECT_EQ(result.Warnings(), "1 tight-fit");
  EXPECT_EQ(CheckNoGouge(result, slot, {.tool_diameter_mm = 6}), "");
  for (const double x : {3, 20, 37}) EXPECT_LT(DistanceFrom(result.CutsAt(-1), {x, 3}), 0.01);
  const Polygon with_slot = {{0, 0}, {60, 0}, {60, 6}, {20, 6}, {20, 20}, {0, 20}};
  EXPECT_EQ(PocketPolygons({with_slot}, {.tool_diameter_mm = 6}).Warnings(), "1 tight-fit");
  EXPECT_EQ(PocketPolygons({with_slot}, {.tool_diameter_mm = 5.98}).Warnings(), "");
}

TEST(PocketOptions, AToolThatFitsNowhereIsAnError) {
  const Polygon narrow = Rectangle(100, 0, 140, 5.98);
  EXPECT_EQ(PocketPolygons({narrow}, {.tool_diameter_mm = 6}).Errors(), "1 tool-too-wide");
  const Pocketed partly = PocketPolygons({Plate()[0], narrow}, {.tool_diameter_mm = 6});
  EXPECT_EQ(partly.Errors(), "");
  EXPECT_EQ(partly.Warnings(), "2 tool-too-wide");
}

TEST(PocketOptions, BadValuesAreRefusedByName) {
  const auto refuses = [](const PocketOptions& options, const char* words) {
    EXPECT_THAT([&] { PocketPolygons(Plate(), options); },
                ThrowsMessage<std::runtime_error>(HasSubstr(words)));
  };
  refuses({}, "INVALID_ARGUMENT: a drawing needs the tool's diameter");
  refuses({.tool_diameter_mm = std::nan("")}, "tool diameter");
  refuses({.tool_diameter_mm = 6, .step_over_mm = 6.1}, "step-over");
  refuses({.tool_diameter_mm = 6, .step_over_mm = 1e-6}, "step-over");
  refuses({.tool_diameter_mm = 6, .offsets = 0}, "offsets");
  refuses({.tool_diameter_mm = 6, .depth_mm = -1}, "depth");
  refuses({.tool_diameter_mm = 6, .depth_mm = 100, .step_down_mm = 0.001}, "layers");
  refuses({.tool_diameter_mm = 6, .safe_height_mm = 0}, "safe height");
  EXPECT_THAT([] { PocketDrawing(Dxf(""), {.tool_diameter_mm = 6, .polygons = Plate()}); },
              ThrowsMessage<std::runtime_error>(HasSubstr("both a document and polygons")));
}

TEST(PocketOptions, TooMuchWorkIsRefused) {
  const Pocketed fine =
      PocketPolygons({Rectangle(0, 0, 300, 300)}, {.tool_diameter_mm = 6, .step_over_mm = 0.01});
  EXPECT_EQ(fine.Errors(), "1 too-large");
  EXPECT_THAT(fine.Message(), HasSubstr("step-over of 0.01"));
  const Pocketed deep = PocketPolygons(
      {Rectangle(0, 0, 300, 300)},
      {.tool_diameter_mm = 1, .step_over_mm = 0.2, .depth_mm = 100, .step_down_mm = 0.01});
  EXPECT_THAT(deep.Message(), HasSubstr("10000 layers"));
}

}  // namespace
}  // namespace glidepath::testing
