#include "tests/support/writing.h"

namespace glidepath::testing {
namespace {

using ::testing::HasSubstr;

constexpr Dialect kKlipper = Dialect::kKlipper;
constexpr Dialect kMarlin = Dialect::kMarlin;

Planned Print(const std::string& lines, Dialect from, Dialect target, JobOptions options = {}) {
  options.dialect = from;
  options.machine = Printer();
  return Written(lines + "\n", target, options);
}

TEST(PrinterWriter, ExtrusionKeepsItsModeAndItsRoundingDoesNotAddUp) {
  EXPECT_EQ(Body(Print("M82\nG1 X1 E1 F600\nG1 X2 E3", kMarlin, kMarlin)),
            "M82|G1 X1 E1 F600|G1 X2 E3|");
  const Planned plan = Print("M83\nG1 F600\n" + Repeated("G1 X1 E0.000014\nG1 X2 E0.000014\n", 500),
                             kMarlin, kMarlin);
  EXPECT_NEAR(Estimate(plan.Text()).summary.path.extrusion_mm, 0.014, 1e-9);
}

TEST(PrinterWriter, UnknownCommandsAndMacrosStayInPlace) {
  EXPECT_EQ(
      Body(Print("G1 X1 F600\nM900 K0.04\nG1 X2\nPURGE amount=3\nG1 X2 Y1", kKlipper, kKlipper)),
      "G1 X1 F600|M900 K0.04|G1 X2|PURGE amount=3|G1 X2 Y1|");
}

TEST(PrinterWriter, AMacroThatMarlinCannotRunIsCounted) {
  const Planned plan = Print("G1 X1 F600\nPURGE\nPURGE", kKlipper, kMarlin);
  EXPECT_THAT(plan.Text(), ::testing::Not(HasSubstr("PURGE")));
  EXPECT_THAT(plan.Warnings(), HasSubstr("2 left-out"));
}

TEST(PrinterWriter, LimitsAreTranslated) {
  EXPECT_EQ(Body(Print("M204 P500 T800\nG1 X1 F600\nG1 X2 E1", kMarlin, kKlipper)),
            "M204 S800|M204 S500|M204 S800|G1 X1 F600|M204 S500|M82|G1 X2 E1|");
  EXPECT_EQ(Body(Print("SET_VELOCITY_LIMIT VELOCITY=5\nG1 X9 F6000", kKlipper, kMarlin)),
            "G1 X9 F300|");
}

TEST(PrinterWriter, ALimitAboveTheMachinesIsWrittenAsTheMachines) {
  EXPECT_EQ(Body(Print("M204 S500\nG1 X1 F600\nM204 S9000\nM204 S8000\nG1 X2", kMarlin, kMarlin)),
            "M204 S500|G1 X1 F600|M204 S1000|G1 X2|");
}

TEST(PrinterWriter, FactorsAreAppliedOnce) {
  EXPECT_EQ(Body(Print("M83\nM220 S50\nM221 S200\nG1 X1 E1 F600", kMarlin, kMarlin)),
            "M220 S50|M221 S200|G1 X1 E1 F600|");
}

TEST(PrinterWriter, FirmwareRetractionIsNotMadeTwice) {
  EXPECT_EQ(Body(Print("G10\nG1 X1 F600\nG11", kKlipper, kKlipper)), "G10|G1 X1 F600|G11|");
}

TEST(PrinterWriter, AMacrosMoveIsKeptAfterARetractionThatDoesNothing) {
  EXPECT_EQ(Body(Print("G1 Z1 F600\nG11\nSET_GCODE_OFFSET Z=2 MOVE=1", kKlipper, kMarlin)),
            "G1 Z1 F600|G11|G1 Z3|");
}

TEST(PrinterWriter, ASpindleCommandIsKnownInAnySpelling) {
  EXPECT_EQ(Body(Print("M03\nm4\nM04 S0\nM 3 (start)\nM3S5\nM05\nG4 P1", kMarlin, Dialect::kGrbl)),
            "M3|M4|M4 S0|M3|M3 S5|M5|G4 P0.001|M2|");
}

TEST(PrinterWriter, AFanWhoseSpeedIsNotKnownIsLeftOut) {
  const Planned plan = Print("M106 S0.2\nM106 S{var.fan}\nG4 P1", Dialect::kRepRap, kMarlin);
  EXPECT_EQ(Body(plan), "M106 S51|G4 P1|");
  EXPECT_THAT(plan.Warnings(), HasSubstr("2 left-out"));
}

TEST(PrinterWriter, ADwellIsInMillisecondsForBoth) {
  EXPECT_EQ(Body(Print("G4 S2", kMarlin, kKlipper)), "G4 P2000|");
}

TEST(PrinterWriter, ABambusWaitIsWrittenOnceAndNothingCarriesOverItsConditions) {
  const Planned plan = Written(
      "; BambuStudio 01.09\nM83\nM400 S2\nM622 J1\nG1 X5 Y5 F600\nM623\nG1 X5 Y6 F600\n", kMarlin);
  EXPECT_THAT(Body(plan),
              ::testing::EndsWith("M400|G4 P2000|M622 J1|G1 X5 Y5 F600|M623|G1 X5 Y6 F600|"));
}

TEST(PrinterWriter, ArcsOutsideTheXyPlaneAreCut) {
  const std::string text = Written("G0 X0 Y0 Z0\nG2 X10 R5 F60\nG18 G2 X0 R5\nM2\n", kKlipper,
                                   {.dialect = Dialect::kLinuxCnc, .machine = Printer()})
                               .Text();
  EXPECT_THAT(text, HasSubstr("G2 X10 Y0 I5 J0 F60\nG1 X9.99"));
  EXPECT_THAT(text, ::testing::Not(HasSubstr("G18")));
}

TEST(PrinterWriter, ProgressComesFromThePlanAndReplacesTheSlicers) {
  const Planned plan = Print("M73 P0 R99\nG4 P90000\nG4 P30000", kMarlin, kMarlin,
                             {.output = {.commands = {.progress = true}}});
  EXPECT_EQ(Body(plan), "M73 P0 R2|G4 P90000|M73 P75 R1|G4 P30000|M73 P100 R0|");
}

TEST(PrinterWriter, TurningOffTheHeatersReachesEveryOneThatWasOn) {
  EXPECT_EQ(Body(Print("M104 S200\nM104 T1 S210\nM141 S50\nTURN_OFF_HEATERS", kKlipper, kMarlin)),
            "M104 S200|M104 T1 S210|M141 S50|M104 S0|M140 S0|M104 T1 S0|M141 S0|");
}

TEST(PrinterWriter, ARestartRepeatsEveryPartOfTheRetraction) {
  EXPECT_EQ(Body(Print("M207 S1\nM207 F900\nM207 S2\nG4 P1", kMarlin, kMarlin,
                       {.restart = Restart{Restart::By::kSource, 4}})),
            "M207 F900|M207 S2|G4 P1|");
}

}  // namespace
}  // namespace glidepath::testing
