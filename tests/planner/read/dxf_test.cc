#include <fmt/core.h>
#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <numbers>

#include "planner/cam/geometry/polygon.h"
#include "planner/read/dxf/curve_source.h"
#include "tests/support/pocketing.h"
#include "tests/support/text_forms.h"

namespace glidepath::testing {
namespace {

using ::testing::HasSubstr;

constexpr double kPi = std::numbers::pi;
constexpr std::string_view kDisc = " 0 CIRCLE 10 0 20 0 40 10 ";
// An L from its base point, which no turn or mirror maps to itself.
constexpr std::string_view kCorner =
    "0 BLOCK 2 L 10 1 20 1 0 LWPOLYLINE 10 1 20 1 10 5 20 1 10 5 20 3 0 ENDBLK ";

std::vector<cam::Curve> Curves(const std::string& text, const PocketOptions& options = {}) {
  const MemoryDocument document(text);
  Diagnostics diagnostics;
  dxf::CurveSource source(dxf::TextGroups(document, diagnostics), options, 1, diagnostics);
  while (source.Step().value()) {
  }
  EXPECT_FALSE(diagnostics.has_errors()) << diagnostics.InSourceOrder()[0].message;
  return source.Take();
}

// Where each curve starts and ends.
std::string EndsOf(std::string_view entities, std::string_view blocks = "",
                   const PocketOptions& options = {}) {
  std::string ends;
  for (const auto& [points, source] : Curves(Dxf(entities, blocks), options))
    ends += cam::Coordinates(points.front()) + cam::Coordinates(points.back()) + " ";
  return ends;
}

// Between the first curve and its chord; positive if counter-clockwise.
double AreaOf(std::string_view entities, std::string_view blocks = "") {
  return cam::Area(Curves(Dxf(entities, blocks)).at(0).points);
}

Pocketed Cut(std::string_view text, PocketOptions options = {}) {
  options.tool_diameter_mm = 4;
  return PocketDrawing(text, options);
}

TEST(Dxf, ArcsRunCounterClockwise) {
  EXPECT_EQ(EndsOf("0 ARC 10 1 20 2 40 10 50 270 51 0"), "(1, -8)(11, 2) ");
  EXPECT_NEAR(AreaOf("0 ARC 10 0 20 0 40 10 50 90 51 -90"), 50 * kPi, 0.03);
  EXPECT_NEAR(AreaOf("0 ARC 10 0 20 0 40 10 50 0 51 360"), 100 * kPi, 0.05);
}

TEST(Dxf, ANormalThatPointsDownMirrorsWhatHasItsOwnPlane) {
  EXPECT_EQ(EndsOf("0 ARC 10 5 20 2 40 1 50 0 51 90 230 -1"), "(-6, 2)(-5, 3) ");
  EXPECT_EQ(EndsOf("0 LWPOLYLINE 10 1 20 2 10 3 20 4 230 -1"), "(-1, 2)(-3, 4) ");
  EXPECT_EQ(EndsOf("0 POLYLINE 230 -1 0 VERTEX 10 1 20 2 0 VERTEX 10 3 20 4 0 SEQEND"),
            "(-1, 2)(-3, 4) ");
  EXPECT_EQ(EndsOf("0 LINE 10 1 20 2 11 3 21 4 230 -1"), "(1, 2)(3, 4) ");
  EXPECT_EQ(EndsOf("0 ELLIPSE 10 5 20 0 11 4 21 0 40 0.5 41 0 42 1.5707963 230 -1"),
            "(9, 0)(5, -2) ");
}

TEST(Dxf, Ellipses) {
  EXPECT_NEAR(AreaOf("0 ELLIPSE 10 0 20 0 11 6 21 8 40 0.5 41 0 42 6.283186"), 50 * kPi, 0.05);
}

TEST(Dxf, AWholeTurnMayBeRoundedUpButASliverIsNotOne) {
  for (const char* turn : {"6.2832", "6.284", "6.3"}) {
    EXPECT_NEAR(AreaOf(fmt::format("0 ELLIPSE 10 0 20 0 11 10 21 0 40 0.5 41 0 42 {}", turn)),
                50 * kPi, 0.05);
  }
  EXPECT_NEAR(AreaOf("0 ARC 10 0 20 0 40 10 50 0 51 360.001"), 100 * kPi, 0.05);
  EXPECT_NEAR(AreaOf("0 ARC 10 0 20 0 40 10 50 360 51 0"), 100 * kPi, 0.05);
  EXPECT_NEAR(AreaOf("0 ARC 10 0 20 0 40 10 50 359.9999 51 0.0001"), 0, 0.001);
}

TEST(Dxf, Bulges) {
  EXPECT_NEAR(AreaOf("0 LWPOLYLINE 10 0 20 0 42 1 10 20 20 0"), 50 * kPi, 0.03);
  EXPECT_NEAR(AreaOf("0 LWPOLYLINE 70 1 10 0 20 0 10 20 20 0 42 -1"), -50 * kPi, 0.03);
  EXPECT_NEAR(AreaOf("0 POLYLINE 70 1 0 VERTEX 10 10 20 0 42 2.41421356 0 VERTEX 10 0 20 -10 "
                     "42 0.41421356 0 SEQEND"),
              100 * kPi, 0.05);
}

TEST(Dxf, TheFrameOfASmoothedPolylineIsNotPartOfIt) {
  EXPECT_EQ(EndsOf("0 POLYLINE 70 4 0 VERTEX 10 9 20 9 70 16 0 VERTEX 10 1 20 2 70 8 "
                   "0 VERTEX 10 3 20 4 70 8 0 SEQEND"),
            "(1, 2)(3, 4) ");
}

TEST(Dxf, ARationalSplineIsACircle) {
  const std::vector<cam::Curve> curves =
      Curves(Dxf("0 SPLINE 71 2 40 0 40 0 40 0 40 1 40 1 40 1 41 1 41 0.70710678 41 1 "
                 "10 50 20 0 10 50 20 50 10 0 20 50"));
  const cam::Polyline& points = curves.at(0).points;
  EXPECT_EQ(points.back(), (cam::Vec2{0, 50}));
  for (std::size_t i = 1; i < points.size(); ++i)
    ASSERT_NEAR(Norm(Between(points[i - 1], points[i], 0.5)), 50, 0.001);
}

TEST(Dxf, APeriodicSplineRunsBetweenItsInnerKnots) {
  EXPECT_EQ(EndsOf("0 SPLINE 70 3 71 2 40 0 40 1 40 2 40 3 40 4 40 5 40 6 40 7 "
                   "10 0 20 0 10 8 20 0 10 0 20 8 10 0 20 0 10 8 20 0"),
            "(4, 0)(4, 0) ");
}

TEST(Dxf, ASplineThatJumpsKeepsItsCorners) {
  EXPECT_EQ(AreaOf("0 SPLINE 71 1 40 0 40 0 40 1 40 1 40 2 40 2 "
                   "10 0 20 0 10 4 20 0 10 4 20 4 10 0 20 4"),
            16);
}

TEST(Dxf, ASplineOfFitPointsIsSmoothAndWarnedOf) {
  std::string words = "0 SPLINE 70 1 71 3";
  for (const auto [x, y] : RegularPolygon(0, 0, 10, 16)) words += fmt::format(" 11 {} 21 {}", x, y);
  EXPECT_NEAR(AreaOf(words), 100 * kPi, 0.1);
  EXPECT_EQ(Cut(Dxf(words)).Warnings(), "16 assumed-default");
  // The cubic (0, 0), (0, 1), (3, 1), (3, 0).
  EXPECT_NEAR(AreaOf("0 SPLINE 12 0 22 1 13 0 23 -1 11 0 21 0 11 3 21 0"), -1.8, 0.005);
}

TEST(Dxf, InsertsMoveTurnScaleAndMirror) {
  EXPECT_EQ(EndsOf("0 INSERT 2 l 10 10 20 20", kCorner), "(10, 20)(14, 22) ");
  EXPECT_EQ(EndsOf("0 INSERT 2 L 10 10 20 20 41 -2 42 3 50 90", kCorner), "(10, 20)(4, 12) ");
  EXPECT_EQ(EndsOf("0 INSERT 2 L 10 10 20 20 230 -1", kCorner), "(-10, 20)(-14, 22) ");
  EXPECT_NEAR(AreaOf("0 INSERT 2 D 41 3 42 -1", fmt::format("0 BLOCK 2 D {} 0 ENDBLK", kDisc)),
              -300 * kPi, 0.15);
}

TEST(Dxf, InsertsNestAndRepeat) {
  const std::string blocks =
      fmt::format("0 BLOCK 2 OUTER 0 INSERT 2 L 10 1 20 0 50 90 0 ENDBLK {}", kCorner);
  EXPECT_EQ(EndsOf("0 INSERT 2 OUTER 10 100 41 2", blocks), "(102, 0)(98, 4) ");
  EXPECT_EQ(EndsOf("0 INSERT 2 L 41 2 50 90 70 2 71 2 44 10 45 30", kCorner),
            "(0, 0)(-2, 8) (0, 10)(-2, 18) (-30, 0)(-32, 8) (-30, 10)(-32, 18) ");
}

TEST(Dxf, LayersAreChosenInAnyCaseAndLayerZeroFollowsItsInsert) {
  const std::string entities = "0 LINE 8 Notes 10 0 20 0 11 1 21 1 0 INSERT 8 Fr\\U+00E4sen 2 L";
  EXPECT_EQ(EndsOf(entities, kCorner, {.layers = {"fräsen"}}), "(0, 0)(4, 2) ");
  EXPECT_EQ(EndsOf(entities, kCorner, {.layers = {"FRÄSEN"}}), "(0, 0)(4, 2) ");
  EXPECT_EQ(EndsOf("0 INSERT 8 Паз 2 L", kCorner, {.layers = {"пАЗ"}}), "(0, 0)(4, 2) ");
  EXPECT_EQ(EndsOf(entities, kCorner, {.layers = {"NOTES"}}), "(0, 0)(1, 1) ");
  EXPECT_THAT(Cut(Dxf(entities, kCorner), {.layers = {"cut"}}).Message(), HasSubstr("NOTES"));
}

TEST(Dxf, WhatAChosenInsertDrawsOnOtherLayersIsNamed) {
  const Pocketed result =
      Cut(Dxf("0 CIRCLE 8 CUT 10 0 20 0 40 20 0 INSERT 8 CUT 2 D 0 INSERT 8 NOTES 2 GONE",
              "0 BLOCK 2 D 0 CIRCLE 8 BOSS 10 0 20 0 40 5 0 ENDBLK"),
          {.layers = {"cut"}});
  EXPECT_EQ(result.Errors(), "");
  EXPECT_THAT(result.Message(), HasSubstr("1 CIRCLE on a block's own layer"));
  EXPECT_THAT(result.Message(), HasSubstr("1 INSERT of a block that is not in the file"));
}

TEST(Dxf, TheModelSpaceMayBeWrittenAsABlock) {
  EXPECT_EQ(
      EndsOf(LineWords(0, 0, 1, 1), "0 BLOCK 2 *Model_Space" + LineWords(2, 2, 3, 3) + "0 ENDBLK"),
      "(0, 0)(1, 1) (2, 2)(3, 3) ");
}

TEST(Dxf, ADashedCurveIsReadAndWarnedOf) {
  const auto cut = [](std::string_view style, const PocketOptions& options = {}) {
    return Cut(Groups("0 SECTION 2 TABLES 0 LTYPE 2 Achse 73 2 49 5 49 -1 0 LTYPE 2 Voll 73 0 "
                      "0 LAYER 2 AXES 6 Achse 0 ENDSEC") +
                   Dxf(fmt::format("0 CIRCLE {} 10 0 20 0 40 10", style)),
               options);
  };
  for (const char* style : {"6 achse", "6 Center", "8 AXES", "8 AXES 6 ByLayer"}) {
    EXPECT_THAT(cut(style).Message(), HasSubstr("is dashed")) << style;
    EXPECT_EQ(cut(style).totals.pockets, 1);
  }
  EXPECT_EQ(cut("8 AXES 6 Voll").Warnings(), "");
  EXPECT_EQ(cut("8 AXES", {.layers = {"axes"}}).Warnings(), "");
}

TEST(Dxf, UnitsComeFromTheCallerThenTheHeader) {
  const auto in_units = [](int code, std::string_view entities) {
    return Groups(
        fmt::format("0 SECTION 2 HEADER 9 $INSUNITS 70 {} 9 $OTHER 70 6 0 ENDSEC "
                    "0 SECTION 2 ENTITIES {} 0 ENDSEC",
                    code, entities));
  };
  const std::string line = LineWords(0, 0, 2, 0);
  EXPECT_EQ(Curves(in_units(1, line))[0].points[1].x, 50.8);
  EXPECT_EQ(Curves(in_units(5, line))[0].points[1].x, 20);
  EXPECT_EQ(Curves(in_units(1, line), {.units = DrawingUnits::kMm})[0].points[1].x, 2);
  EXPECT_EQ(Cut(in_units(0, kDisc)).Warnings(), "8 assumed-default");
  EXPECT_EQ(Cut(in_units(19, kDisc)).Errors(), "8 unsupported");
  EXPECT_EQ(Cut(in_units(2, kDisc), {.offsets = 1}).Warnings(), "8 suspicious");
}

TEST(Dxf, WhatIsNotReadIsNamed) {
  const Pocketed result = Cut(Dxf(fmt::format(
      "0 HATCH 10 0 20 0 0 TEXT 1 A 0 TEXT 1 B 0 POINT 0 POLYLINE 70 64 0 VERTEX 0 SEQEND {} "
      "0 CIRCLE 67 1 10 0 20 0 40 5 0 CIRCLE 60 1 10 0 20 0 40 3 0 LWPOLYLINE",
      kDisc)));
  EXPECT_EQ(result.totals.islands, 0);
  EXPECT_EQ(result.Warnings(), "16 ignored");
  EXPECT_THAT(result.Message(),
              HasSubstr("1 CIRCLE in paper space, 1 CIRCLE marked invisible, "
                        "1 HATCH, 1 LWPOLYLINE without points, 1 POLYLINE mesh, 2 TEXT"));
}

TEST(Dxf, WhatMayBeMisreadIsWarnedOf) {
  EXPECT_EQ(Cut(Dxf("0 CIRCLE 10 0 20 0 40 10 210 0.5 230 1")).Warnings(), "16 suspicious");
  EXPECT_EQ(Cut(Dxf(PolylineWords(Rectangle(0, 0, 9, 9), "43 2"))).Warnings(), "16 ignored");
  const std::string frozen = Groups("0 SECTION 2 TABLES 0 LAYER 2 0 70 1 0 ENDSEC") + Dxf(kDisc);
  EXPECT_THAT(Cut(frozen).Message(), HasSubstr("off or frozen"));
  const std::string frozen_insert =
      Groups("0 SECTION 2 TABLES 0 LAYER 2 OLD 62 -7 0 ENDSEC") +
      Dxf("0 INSERT 8 OLD 2 D", "0 BLOCK 2 D 0 CIRCLE 8 CUT 10 0 20 0 40 10 0 ENDBLK");
  EXPECT_THAT(Cut(frozen_insert).Message(), HasSubstr("off or frozen"));
  const std::string clipped = Groups("0 SECTION 2 OBJECTS 0 SPATIAL_FILTER 0 ENDSEC") + Dxf(kDisc);
  EXPECT_EQ(Cut(clipped).Warnings(), "6 ignored");
  EXPECT_EQ(Cut(Dxf("0 CIRCLE 10 0 20 0 30 -3 40 10")).Warnings(), "");
  EXPECT_THAT(Cut(Dxf(fmt::format("{} 0 CIRCLE 10 0 20 0 30 -3 40 2", kDisc))).Message(),
              HasSubstr("is at Z-3 and the first curve at Z0"));
}

TEST(Dxf, DamageIsAnErrorAtItsLine) {
  EXPECT_EQ(Cut(Dxf("0 CIRCLE 10 0 20 0 40 2,5")).Errors(), "22 bad-number");
  EXPECT_EQ(Cut(Dxf("0 CIRCLE 10 0 20 0 40 nan")).Errors(), "22 bad-number");
  EXPECT_EQ(Cut(Dxf("0 CIRCLE 10 0 40 5")).Errors(), "16 bad-word");
  EXPECT_EQ(Cut(Dxf("0 CIRCLE 10 0 20 40 5.5")).Errors(), "21 syntax");
  EXPECT_EQ(Cut(Dxf("0 LWPOLYLINE 90 4 70 1 10 0 20 0 10 9 20 0 10 9 20 9")).Errors(),
            "16 bad-word");
  EXPECT_EQ(Cut(Dxf("0 SPLINE 71 1 40 0 40 1 10 0 20 0 10 9 20 0")).Errors(), "16 bad-word");
  EXPECT_EQ(Cut(Dxf("0 INSERT 2 GONE")).Errors(), "16 bad-word");
  EXPECT_THAT(Cut(Dxf("0 INSERT 2 X", "0 BLOCK 2 X 70 4 0 ENDBLK")).Message(),
              HasSubstr("another file"));
  EXPECT_THAT(Cut(Groups(fmt::format("0 SECTION 2 ENTITIES {}", kDisc))).Message(),
              HasSubstr("cut short"));
  EXPECT_EQ(Cut(Dxf("")).Errors(), "1 bad-contour");
}

TEST(Dxf, APolylineEndsWithItsSection) {
  const std::string text = Groups(
      "0 SECTION 2 BLOCKS 0 BLOCK 2 A 0 POLYLINE 0 ENDSEC 0 SECTION 2 ENTITIES "
      "0 VERTEX 10 1 20 1 0 CIRCLE 10 0 20 0 40 10 0 ENDSEC 0 EOF");
  EXPECT_EQ(Curves(text).size(), 1);
}

TEST(Dxf, DwgIsRefusedByName) {
  using std::string_literals::operator""s;
  EXPECT_THAT(Estimate("AC1027\0\0\0\0\0\x7d"s).diagnostics.at(0).message, HasSubstr("DWG"));
}

TEST(Dxf, EndlessBlocksAreRefused) {
  EXPECT_THAT(Cut(Dxf("0 INSERT 2 A",
                      "0 BLOCK 2 A 0 INSERT 2 B 0 ENDBLK 0 BLOCK 2 B 0 INSERT 2 A 0 ENDBLK"))
                  .Message(),
              HasSubstr("inserted in itself"));
  std::string doubling = "0 BLOCK 2 B30 0 ENDBLK";
  for (int i = 0; i < 30; ++i)
    doubling += fmt::format(" 0 BLOCK 2 B{0} 0 INSERT 2 B{1} 0 INSERT 2 B{1} 0 ENDBLK", i, i + 1);
  EXPECT_THAT(Cut(Dxf("0 INSERT 2 B0", doubling)).Errors(), HasSubstr("too-large"));
  EXPECT_THAT(Cut(Dxf("0 INSERT 2 L 70 32767 71 32767 44 9 45 9", kCorner)).Errors(),
              HasSubstr("too-large"));
}

TEST(Dxf, EveryFormOfTheTextPlansAlike) {
  const std::string text =
      "999\nfräsen\n  0\n" + Dxf("0 CIRCLE 102 {APP 10 99 102 } 10 +0 20 0. 40 .5E1").substr(2);
  const JobOptions options = {.pocket = {.tool_diameter_mm = 4}};
  EXPECT_NEAR(Estimate(text, options).summary.pocket.value().area_mm2, 25 * kPi, 0.03);
  EXPECT_EQ(FormsThatPlanDifferently(text, false, options), "");
}

}  // namespace
}  // namespace glidepath::testing
