#include <fmt/format.h>

#include "tests/support/expect.h"

namespace glidepath::testing {
namespace {

Planned Print(const std::string& text, Dialect dialect = Dialect::kKlipper) {
  return Plan(text, {.dialect = dialect, .machine = Printer()});
}

double Filament(const std::string& text, Dialect dialect) {
  return Print(text, dialect).summary.path.extrusion_mm;
}

TEST(PrinterWords, AnEWordIsNeverAnExponent) {
  EXPECT_THAT(Print("G1X3Y4E2F600").end(), IsAt(3, 4, 0, 0, 0, 0, 2));
  EXPECT_EQ(Print("G1 X1e-5 F600").Errors(), "1 bad-number");
  EXPECT_EQ(Print("G1 X10 Y6.1E-17 F600").Errors(), "1 bad-number");
  EXPECT_THAT(Print("G1X3Y4E-2F600").end(), IsAt(3, 4, 0, 0, 0, 0, -2));
  EXPECT_THAT(Print("G1 X3E-0.5 F600").end(), IsAt(3, 0, 0, 0, 0, 0, -0.5));
  EXPECT_NE(Plan("G21\nG1X10Y6.1E-17F600\nM30").Errors(), "");
}

TEST(PrinterWords, TextArgumentsAreNotMotion) {
  const Planned plan =
      Print("M117 X99 1% (\nM862.3 P \"MK4S\"\nM486 AShape-Box\nM92 X80 E93\nG1 X1 F600");
  EXPECT_EQ(plan.Errors(), "");
  EXPECT_THAT(plan.end(), IsAt(1));
  EXPECT_EQ(plan.events.at(0).event.text, "M117 X99 1% (");
}

TEST(PrinterWords, AChecksumMustBeRight) {
  EXPECT_THAT(Print("N3 G1 X5 F600*54").end(), IsAt(5));
  EXPECT_EQ(Print("N3 G1 X6 F600*54").Errors(), "1 bad-checksum");
}

TEST(PrinterModes, FirmwaresDifferOnG90AfterM83) {
  const char* text = "M83\nG90\nG1 X10 E3 F600\nG1 X20 E3";
  EXPECT_EQ(Filament(text, Dialect::kKlipper), 6);
  EXPECT_EQ(Filament(text, Dialect::kRepRap), 6);
  EXPECT_EQ(Filament(text, Dialect::kMarlin), 3);
}

TEST(PrinterModes, FirmwaresDifferOnG91WithM82) {
  const char* text = "G91\nM82\nG1 X10 E3 F600\nG1 X10 E3";
  EXPECT_EQ(Filament(text, Dialect::kKlipper), 6);
  EXPECT_EQ(Filament(text, Dialect::kMarlin), 3);
  EXPECT_EQ(Filament("G91\nG1 X10 E3 F600\nG1 X10 E3", Dialect::kRepRap), 3);
}

TEST(PrinterModes, G92MovesTheOriginAndDoesNotStop) {
  const Planned plan = Print("M82\nG1 X50 E1 F600\nG92 X0 E0\nG1 X50 E1");
  EXPECT_THAT(plan.end(), IsAt(100, 0, 0, 0, 0, 0, 2));
  EXPECT_NEAR(plan.ExitSpeed(2), 10, 1e-9);
}

TEST(PrinterModes, FactorsScaleFeedAndFlow) {
  const Planned plan = Print("M83\nM220 S200\nM221 S50\nG1 X20 E4 F600");
  EXPECT_NEAR(plan.duration_s(), 1 + 20.0 / 1000, 1e-9);
  EXPECT_EQ(plan.summary.path.extrusion_mm, 2);
}

TEST(PrinterCommands, DwellsAreInEachFirmwaresUnits) {
  EXPECT_EQ(Print("G4 P500").duration_s(), 0.5);
  EXPECT_EQ(Print("G4 S2").duration_s(), 0);
  EXPECT_EQ(Print("G4 S2 P500", Dialect::kMarlin).duration_s(), 2);
}

TEST(PrinterCommands, ASecondRetractionDoesNothing) {
  EXPECT_DOUBLE_EQ(Filament("G10\nG10", Dialect::kKlipper), -0.8);
  EXPECT_DOUBLE_EQ(Filament("M82\nG10\nG11\nG1 X1 E1 F600", Dialect::kKlipper), 1);
}

TEST(PrinterCommands, HomingIsAWaitThatMovesTheTool) {
  const Planned plan = Print("G1 X5 Y6 F600\nG28 X\nG1 Z1");
  EXPECT_THAT(plan.end(), IsAt(0, 6, 1));
  EXPECT_EQ(plan.summary.path.waits, 1);
  EXPECT_THAT(plan.events.at(0).event.position_after, ::testing::Optional(IsAt(0, 6)));
}

TEST(PrinterCommands, OnlyHeatersThatAreWaitedForStopTheMotion) {
  EXPECT_GT(Print("G1 X50 F600\nM104 S200\nG1 X100").ExitSpeed(1), 9);
  EXPECT_EQ(Print("G1 X50 F600\nM109 S200\nG1 X100").ExitSpeed(1), 0);
}

TEST(PrinterLimits, AProgramMayLowerThemButNotRaiseThem) {
  EXPECT_NEAR(Print("M204 S500\nG1 X100 F6000").duration_s(), 1.2, 1e-9);
  EXPECT_NEAR(Print("SET_VELOCITY_LIMIT VELOCITY=50\nG1 X100 F6000").duration_s(), 2.05, 1e-9);
  const Planned raised = Print("M204 S9000\nG1 X100 F6000");
  EXPECT_NEAR(raised.duration_s(), 1.1, 1e-9);
  EXPECT_EQ(raised.Warnings(), "1 limit-held");
}

TEST(PrinterLimits, MarlinKeepsOneAccelerationForPrintingAndOneForTravel) {
  const std::string setting = "M83\nM204 P500 T250\n";
  EXPECT_NEAR(Print(setting + "G1 X100 E1 F6000", Dialect::kMarlin).duration_s(), 1.2, 1e-9);
  EXPECT_NEAR(Print(setting + "G1 X100 F6000", Dialect::kMarlin).duration_s(), 1.4, 1e-9);
  EXPECT_NEAR(Print("M204 P500\nG1 X100 F6000").duration_s(), 1.1, 1e-9);
}

TEST(PrinterLimits, AreFollowedIfTheProgramIsTrusted) {
  const Planned plan =
      Plan("M204 S2000\nG1 X100 F6000", {.trusts_program_limits = true, .machine = Printer()});
  EXPECT_NEAR(plan.duration_s(), 1.05, 1e-9);
  EXPECT_EQ(plan.Warnings(), "");
}

TEST(PrinterLimits, AxesAreInEachFirmwaresUnits) {
  EXPECT_NEAR(Print("M203 X50\nM201 X500\nG1 X100 F6000", Dialect::kMarlin).duration_s(), 2.1,
              1e-9);
  EXPECT_NEAR(Print("M203 X3000\nG1 X100 F6000", Dialect::kRepRap).duration_s(), 2.05, 1e-9);
  EXPECT_NEAR(Print("M83\nM204 R100\nG1 E-10 F600", Dialect::kMarlin).duration_s(), 1.1, 1e-9);
}

TEST(PrinterLimits, M205SetsTheCornersOfEitherModel) {
  Machine stepping = Printer();
  stepping.junction_deviation.reset();
  stepping.axis_velocity_step[kX] = stepping.axis_velocity_step[kY] = 10;
  const auto corner = [](const std::string& setting, Dialect dialect, const Machine& machine) {
    return Plan(setting + "\nG1 X50 F6000\nG1 Y50", {.dialect = dialect, .machine = machine})
        .ExitSpeed(2);
  };
  EXPECT_NEAR(corner("M205 X4 Y8", Dialect::kMarlin, stepping), 4, 1e-9);
  EXPECT_NEAR(corner("M205 X40 Y80", Dialect::kMarlin, stepping), 10, 1e-9);
  EXPECT_NEAR(corner("M566 X120", Dialect::kRepRap, stepping), 2, 1e-9);
  Machine deviating = Printer();
  deviating.junction_deviation->square_corner_velocity = 10;
  EXPECT_NEAR(corner("M205 J0.014912", Dialect::kMarlin, deviating), 6, 1e-3);
  EXPECT_NEAR(corner("M205 J0.003728", Dialect::kMarlin, deviating), 10, 1e-3);
}

TEST(PrinterCommands, EachToolHasItsExtruder) {
  EXPECT_THAT(Plan("M83\nG1 X1 E1 F600\nT1\nG1 X2 E2").end(), IsAt(2, 0, 0, 0, 0, 0, 1, 2));
}

TEST(PrinterCommands, KlippersOffsetOutlastsHoming) {
  EXPECT_THAT(
      Print("SET_GCODE_OFFSET Z=0.5\nSET_GCODE_OFFSET Z_ADJUST=-0.2\nG28\nG1 Z1 F600").end(),
      IsAt(0, 0, 1.3));
}

TEST(PrinterCommands, BambuCountsTurnsAndDwellsInItsOwnWay) {
  const std::string lift = "M400 S2\nG3 Z0 I1 J0 P1 F600";
  EXPECT_NEAR(Print(lift, Dialect::kMarlin).summary.path.length_mm, 12.566, 1e-3);
  const Planned bambu = Print("M1002 gcode_claim_action : 2\n" + lift, Dialect::kMarlin);
  EXPECT_NEAR(bambu.summary.path.length_mm, 6.283, 1e-3);
  EXPECT_EQ(bambu.summary.time.dwell_s, 2);
}

TEST(Homing, MayBeRequiredBeforeEachAxisMoves) {
  Machine machine = Printer();
  machine.requires_homing = true;
  const auto errors = [&](const char* text) { return Plan(text, {.machine = machine}).Errors(); };
  EXPECT_EQ(errors("M83\nG1 E5 F600\nG1 X1"), "3 not-homed");
  EXPECT_EQ(errors("G28 X\nG1 X1 F600\nG1 Z1"), "3 not-homed");
  EXPECT_EQ(errors("G28\nG1 X1 F600\nM84\nG1 X2"), "4 not-homed");
  EXPECT_EQ(errors("PRINT_START\nG1 X1 F600"), "");
}

TEST(SlicerComments, GiveTheTimeOfEachLayerAndFeature) {
  for (const std::string mark :
       {";LAYER_CHANGE\n;LAYER:7", ";LAYER:0", "; CHANGE_LAYER", "; layer 1, Z = 0.2"}) {
    const TimeTotals time =
        Print(
            fmt::format("; layer_change_gcode = x\n;LAYER_COUNT:2\n{0}\n;TYPE:Wall\nG1 X100 F6000\n"
                        "{0}\nG4 P500\n; FEATURE: Fill\nG1 X0",
                        mark))
            .summary.time;
    ASSERT_EQ(time.layers.size(), 2) << mark;
    EXPECT_NEAR(time.layers[0].duration_s, 1.1, 1e-9);
    EXPECT_NEAR(time.layers[1].duration_s, 1.6, 1e-9);
    EXPECT_NEAR(time.features.at(0).duration_s, 1.6, 1e-9);
    EXPECT_EQ(time.features.at(1).name, "Fill");
  }
}

TEST(Dialects, AreToldFromTheDocument) {
  const auto dialect = [](const char* text) { return Plan(text).summary.dialect; };
  EXPECT_EQ(dialect("G21 G90 G94\nG0 X1\nM2"), Dialect::kLinuxCnc);
  EXPECT_EQ(dialect("M83\nG1 X1 E1 F600"), Dialect::kMarlin);
  EXPECT_EQ(dialect(";FLAVOR:RepRap\nG1 X1 F600"), Dialect::kRepRap);
  EXPECT_EQ(dialect(";FLAVOR:Marlin\nPRINT_START BED=60\nG1 X1 F600"), Dialect::kKlipper);
}

}  // namespace
}  // namespace glidepath::testing
