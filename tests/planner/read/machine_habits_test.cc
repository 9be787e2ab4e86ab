// What the same program means on machines that differ in more than their limits.
#include "tests/support/expect.h"

namespace glidepath::testing {
namespace {

TEST(MachineHabits, HomingEndsAtTheEndstops) {
  Machine machine = Printer();
  machine.home = {{350, 300, 0.5}};
  const Planned plan = Plan("G1 X1 Y1 Z1 F600\nG28 X Z\nG91\nG1 X-10", {.machine = machine});
  EXPECT_THAT(plan.end(), IsAt(340, 1, 0.5));
  EXPECT_EQ(plan.events.at(0).event.index, 0b101);
  EXPECT_THAT(Plan("G28\nM83\nG1 E1 F60", {.machine = machine, .coord_scale = 2}).end(),
              IsAt(350, 300, 0.5, 0, 0, 0, 2));
  machine.travel.max[kX] = 349;
  EXPECT_ANY_THROW(Plan("G28", {.machine = machine}));
}

TEST(MachineHabits, AProgramStartsInTheMachinesUnits) {
  Machine machine = Mill();
  machine.starts_in_inches = true;
  const Planned plan = Plan("G90 G0 X1\nG21 G0 Y1\nM2", {.machine = machine});
  EXPECT_THAT(plan.end(), IsAt(25.4, 1));
  EXPECT_THAT(plan.diagnostics.at(0).message, ::testing::HasSubstr("read in inches"));
}

TEST(MachineHabits, AFilamentChangerHasOneExtruder) {
  Machine machine = Printer();
  const std::string text = "M83\nG1 E1 F60\nT1\nG1 E2\nT4\nG1 E4";
  EXPECT_EQ(Plan(text, {.machine = machine}).Errors(), "4 missing-axis");
  machine.has_filament_changer = true;
  const Planned plan = Plan(text, {.machine = machine});
  EXPECT_EQ(plan.end()[kE], 7);
  EXPECT_EQ(plan.Warnings(), "");
}

TEST(MachineHabits, MarlinKeepsItsDeviationAndKlipperItsCornerSpeed) {
  Machine machine = Printer();
  const auto corner_speed = [&](const std::string& settings) {
    return Plan(settings + "\nG1 X50 F6000\nG1 Y50",
                {.dialect = Dialect::kMarlin, .trusts_program_limits = true, .machine = machine})
        .ExitSpeed(2 + static_cast<Source>(std::ranges::count(settings, '\n')));
  };
  EXPECT_NEAR(corner_speed("M204 S4000"), 5, 1e-9);
  machine.junction_deviation->corner_acceleration = 1000;
  EXPECT_NEAR(corner_speed("M204 S4000"), 10, 1e-9);
  EXPECT_NEAR(corner_speed("M204 S250"), 2.5, 1e-9);
  const double by_marlins_formula = std::sqrt(4000 * 0.02 / (std::sqrt(2.0) - 1));
  EXPECT_NEAR(corner_speed("M205 J0.02\nM204 S4000"), by_marlins_formula, 1e-9);
  EXPECT_NEAR(corner_speed("M204 S500\nM205 J0.02\nM204 S4000"), by_marlins_formula, 1e-9);
}

}  // namespace
}  // namespace glidepath::testing
