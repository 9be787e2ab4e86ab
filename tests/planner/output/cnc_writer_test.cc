#include <fmt/core.h>

#include "tests/support/writing.h"

namespace glidepath::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

constexpr Dialect kGrbl = Dialect::kGrbl;
constexpr Dialect kLinuxCnc = Dialect::kLinuxCnc;

Planned FromCnc(const std::string& lines, Dialect target, const glidepath::Setup& setup = {}) {
  return Written("G21 G90 G0 X0 Y0 Z0\n" + lines + "\nM2\n", target,
                 {.dialect = kLinuxCnc, .setup = setup});
}

// Without the first move and the end, which every program here has.
std::string Cnc(const std::string& lines, Dialect target, const glidepath::Setup& setup = {}) {
  std::string body = Body(FromCnc(lines, target, setup));
  if (body.starts_with("G0 X0 Y0 Z0|")) body = body.substr(12, body.size() - 12 - 4);
  return body;
}

glidepath::Setup Shop() {
  glidepath::Setup setup;
  setup.work_offsets[0] = {{100, 200, -50}};
  setup.work_offsets[1] = {{300, 200, -50}};
  setup.tools[1] = {.diameter = 2, .offset = {{0, 0, 30}}};
  return setup;
}

TEST(CncWriter, WritesMillimetresAndPositionsAndOnlyWhatChanges) {
  EXPECT_EQ(Cnc("G20\nG91 G1 X1 F10\nY1\nX-1 Y-1 F20", kGrbl),
            "G1 X25.4 F254|G1 Y25.4|G1 X0 Y0 F508");
}

TEST(CncWriter, AnAxisThatWasNeverPlacedKeepsItsDistances) {
  EXPECT_EQ(Body(Written("G91 G0 Z5\nG90 G0 X0\nM2\n", kGrbl, {.dialect = kLinuxCnc})),
            "G91|G0 Z5|G90|G0 X0|M2|");
}

TEST(CncWriter, RoundingDoesNotAddUp) {
  EXPECT_THAT(Cnc("G91 F100\n" + Repeated("G1 X0.00014\n", 1000), kGrbl),
              ::testing::EndsWith("G1 X0.14"));
}

TEST(CncWriter, CyclesAndLoopsAreExpanded) {
  EXPECT_EQ(
      Cnc("G0 Z5\no1 repeat [2]\nG91 G0 X2\nG90 G99 G81 Z-1 R1 F60\nG80\no1 endrepeat", kGrbl),
      "G0 Z5|G0 X2|G0 Z1|G1 Z-1 F60|G0 Z1|G0 X4|G1 Z-1|G0 Z1");
}

TEST(CncWriter, ArcsKeepTheirPlaneAndNeverCloseOnThemselves) {
  EXPECT_EQ(Cnc("G2 X10 R5 F60\nG18 G3 X0 I-5", kGrbl), "G2 X10 Y0 I5 J0 F60|G18|G3 X0 Z0 I-5 K0");
  EXPECT_EQ(Cnc("G3 I5 Z-2 F60", kGrbl), "G3 X10 Y0 Z-1 I5 J0 F60|G3 X0 Y0 Z-2 I-5 J0");
}

TEST(CncWriter, AnArcTooShortToWriteIsNotAFullCircle) {
  EXPECT_THAT(Cnc("G3 X0.00002 I0.00001 J5 F60", kLinuxCnc), Not(HasSubstr("G3")));
}

TEST(CncWriter, CutArcsStayWithinTheTolerance) {
  const JobOptions options = {.dialect = kLinuxCnc,
                              .output = {.commands = {.cut_arcs = true, .arc_tolerance_mm = 0.01}}};
  const std::string text = Written("G0 X10 Y0\nG3 I-10 F600\nM2\n", kGrbl, options).Text();
  EXPECT_THAT(text, Not(HasSubstr("G3")));
  const Planned cut = Plan(
      text, {.path = {.mode = PathMode::kExactStop}, .output = {OutputKind::kPartition, 0.05}});
  EXPECT_LT(cut.summary.path.moves, 80U);
  for (const Point& point : cut.points) {
    if (point.stretch > 1) {
      EXPECT_NEAR(std::hypot(point.x, point.y), 10, 0.0101);
    }
  }
}

TEST(CncWriter, OffsetsStayWordsAndAreNotAddedToPositions) {
  EXPECT_EQ(Cnc("G55 G0 X0 Y1\nG43 H1\nG0 Z5\nG92 X7\nG0 X8\nG49", kLinuxCnc, Shop()),
            "G55|G0 X0 Y1|G43 H1|G0 Z5|G92 X7|G0 X8|G49");
}

TEST(CncWriter, TheControllerEndsWhereThePlanDoes) {
  const std::string lines =
      "G55 G0 X1 Y1\nT1 M6 G43\nG0 Z5\nG92 X7\nG0 X8\nG52 Y3\nG0 Y4\nG10 L20 P2 Z1\nG0 Z2\nG53 G0 "
      "X3\nG91 G0 X1 Y1 Z1";
  for (const Dialect target : {kGrbl, kLinuxCnc}) {
    const Planned written = FromCnc(lines, target, Shop());
    const Vec end = written.end();
    EXPECT_THAT(Plan(written.Text(), {.dialect = target, .setup = Shop()}).end(),
                IsAt(end[kX], end[kY], end[kZ]))
        << written.Text();
  }
}

TEST(CncWriter, GrblIsToldAToolsLengthAndRefusesOneThatIsNotKnown) {
  EXPECT_EQ(Cnc("G43 H1\nG0 Z5", kGrbl, Shop()), "G43.1 Z30|G0 Z5");
  EXPECT_EQ(Cnc("G43 H2\nG0 Z5", kGrbl), "2 not-writable");
  EXPECT_EQ(Cnc("G43 H2\nG0 Z5", kLinuxCnc), "G43 H2|G0 Z5");
}

TEST(CncWriter, CompensationIsExpandedIfItsSizeIsKnownAndOtherwisePassedOrRefused) {
  const auto cut = [](int tool) {
    return fmt::format("G41 D{}\nG1 X10 F60\nX20\nG40\nG0 X30", tool);
  };
  EXPECT_THAT(Cnc(cut(1), kGrbl, Shop()),
              ::testing::AllOf(HasSubstr("Y1 F60|G1 X20|"), Not(HasSubstr("G41"))));
  EXPECT_EQ(Cnc(cut(2), kLinuxCnc), "G41 D2|G1 X10 F60|G1 X20|G40|G0 X30");
  EXPECT_EQ(Cnc(cut(2), kGrbl), "2 not-writable");
}

TEST(CncWriter, MachineCoordinatesAndStoredPlacesAreLeftToTheController) {
  EXPECT_EQ(Cnc("G53 G0 Z-1\nG0 Z49\nG28 Z60\nG0 X1", kGrbl, Shop()),
            "G53 G0 Z-1|G0 Z49|G0 Z60|G91|G28 Z0|G90|G0 X1");
}

TEST(CncWriter, WhatTheTargetLacksIsAnErrorOrACountedWarning) {
  EXPECT_EQ(Cnc("G0 A90", kGrbl), "2 not-writable");
  EXPECT_EQ(Cnc("G59.1 G0 X1", kGrbl, Shop()), "2 not-writable");
  EXPECT_EQ(Written("M83\nG1 X1 E1 F60\n", kGrbl).Errors(), "2 not-writable");
  const Planned plan = FromCnc("M64 P1\nM64 P2\nT1 M6", kGrbl, Shop());
  EXPECT_EQ(plan.Warnings(), "2 left-out, 4 rewritten");
  EXPECT_THAT(plan.diagnostics[0].message, HasSubstr("2 commands"));
  EXPECT_THAT(plan.Text(), ::testing::EndsWith("M5\n(MSG, Change to tool 1)\nM0\nM2\n"));
}

TEST(CncWriter, PathModesAreKeptOrSpeltOut) {
  EXPECT_EQ(Cnc("G61.1 G1 X1 F60\nG64 P0.1 Q0 G1 X2", kLinuxCnc),
            "G61.1|G1 X1 F60|G64 P0.1 Q0|G1 X2");
  EXPECT_EQ(Cnc("G61.1 G1 X1 F60\nX2", kGrbl), "G1 X1 F60|G4 P0|G1 X2|G4 P0");
}

TEST(CncWriter, TextFromTheDocumentCannotBecomeACommand) {
  const std::string packets = R"json([{"comment": "a)\nG0 Z-99\r(MSG,b) ! ~ ? \u0018\u0085 %"},
      {"command": {"function": "move", "parameters": {"x": 1, "y": 0, "z": 0, "a": 0, "feedrate": 1},
                   "tags": ["c\nG0 Z-99"]}}])json";
  for (const Dialect target : {kGrbl, kLinuxCnc, Dialect::kMarlin, Dialect::kKlipper}) {
    const std::string text = Written(packets, target).Text();
    EXPECT_THAT(text, HasSubstr("Z-99"));
    EXPECT_EQ(text.find_first_of("()!~?%\r\x18\x85"), std::string::npos) << text;
    EXPECT_THAT(Plan(text, {.dialect = target}).end(), IsAt(1)) << text;
  }
}

TEST(CncWriter, TruchasFlagsBecomeTheMachinesCommands) {
  Machine laser = Mill();
  laser.flag_commands[0] = {"M3 S1000", "M5"};
  const Planned plan =
      Written(R"([["setflag",0,1], ["moverel",[4,0,0],2]])", kGrbl, {.machine = laser});
  EXPECT_EQ(Body(plan), "G0 X0 Y0 Z0|M3 S1000|G90|G1 X4 F120|M5|M2|");
  EXPECT_EQ(plan.Warnings(), "1 left-out");
}

TEST(CncWriter, ATapRunsWithTheOverridesLocked) {
  EXPECT_EQ(Cnc("M3 S500\nG84 Z-3 R0 F600", kLinuxCnc),
            "M3 S500|G61|M50 P0|M51 P0|G1 Z-3 F600|M5|M4 S500|G4 P0|G1 Z0|M5|M3 S500|M50 P1|M51 P1|"
            "G64 P0.0254 Q0.0254");
  EXPECT_THAT(Cnc("M3 S500 M49\nG84 Z-3 R0 F600", kLinuxCnc), Not(HasSubstr("P1")));
}

TEST(CncWriter, GrblIsSentNoCodeThatItLacksEvenFromAFileThatWasReadAsItsOwn) {
  const Planned plan =
      Written("G21 G90 M3 S500\nM64 P1\nG84 Z-3 R0 F600\n$H\nM2\n", kGrbl, {.dialect = kGrbl});
  EXPECT_THAT(Body(plan),
              ::testing::AllOf(Not(HasSubstr("M64")), Not(HasSubstr("M50")), HasSubstr("|$H|")));
  EXPECT_THAT(plan.Warnings(), HasSubstr("3 left-out"));
}

TEST(CncWriter, ASpindleThatIsGivenNoSpeedKeepsTheControllers) {
  EXPECT_EQ(Cnc("M3\nS0\nS50\nM4", kLinuxCnc), "M3|M3 S0|M3 S50|M4 S50");
}

}  // namespace
}  // namespace glidepath::testing
