#include "tests/support/random_trial.h"

#include <fmt/format.h>

#include "tests/support/planning.h"
#include "tests/support/random_program.h"

namespace glidepath::testing {
namespace {

bool IsFirmware(TrialKind kind) {
  return kind == TrialKind::kFirmware || kind == TrialKind::kFirmwarePrint;
}

PathControl RandomControl(Random& random, bool exact) {
  if (exact) return {.mode = random.Chance(0.5) ? PathMode::kExactStop : PathMode::kExactPath};
  if (random.Chance(0.12)) return {};
  const double tolerance = random.Scale(0.001, 1);
  const double other = random.Chance(0.5) ? 0 : random.Scale(0.001, 1);
  return {PathMode::kBlend, tolerance, random.Chance(0.6) ? tolerance : other};
}

ProgramStyle RandomStyle(Random& random, TrialKind kind) {
  const bool prints = kind == TrialKind::kPathControlPrint || kind == TrialKind::kFirmwarePrint;
  ProgramStyle style = {.controls = {},
                        .rotary = !prints && random.Chance(0.2),
                        .prints = prints,
                        .firmware_chords = IsFirmware(kind)};
  if (IsFirmware(kind)) {
    style.controls = {{.mode = PathMode::kExactPath}};
    return style;
  }
  const bool mixed =
      kind == TrialKind::kMixedModes || (kind == TrialKind::kJerk && random.Chance(0.2));
  for (int count = mixed ? 3 : 1; count > 0; --count) {
    const bool exact =
        kind == TrialKind::kExact || (kind != TrialKind::kBlend && random.Chance(0.3));
    style.controls.push_back(RandomControl(random, exact));
  }
  return style;
}

void AddFirmwareModel(Random& random, const std::vector<Axis>& axes, Machine& machine) {
  if (random.Chance(0.5)) {
    machine.junction_deviation = {random.Between(0, 20), random.Scale(0.1, 10),
                                  random.Between(0, 0.9)};
    return;
  }
  for (const Axis axis : axes)
    machine.axis_velocity_step[axis] = random.Chance(0.2) ? 0 : random.Scale(0.1, 30);
}

Machine RandomMachine(Random& random, TrialKind kind, const ProgramStyle& style) {
  Machine machine = {.name = "random"};
  const std::vector<Axis> axes = {kX, kY, kZ, style.prints ? kE : kA};
  machine.axes.set(axes.back());
  if (style.prints) machine.dialect = random.Chance(0.5) ? Dialect::kKlipper : Dialect::kMarlin;
  const bool has_jerk =
      kind == TrialKind::kJerk || (kind == TrialKind::kPathControlPrint && random.Chance(0.3));
  const bool equal = random.Chance(0.3);
  for (const Axis axis : axes) {
    const auto pick = [&](Vec& limits, double low, double high) {
      limits[axis] = equal && axis != kX ? limits[kX] : random.Scale(low, high);
    };
    pick(machine.axis_velocity, 10, 500);
    pick(machine.axis_acceleration, 50, 20000);
    if (has_jerk && (axis == kX || random.Chance(0.9))) pick(machine.axis_jerk, 1e3, 1e6);
  }
  if (random.Chance(0.3)) machine.max_velocity = random.Scale(10, 500);
  if (random.Chance(0.3)) machine.max_acceleration = random.Scale(50, 20000);
  if (IsFirmware(kind)) AddFirmwareModel(random, axes, machine);
  return machine;
}

// Only Klipper's model may pass the extruder's limits, and then it must say so.
std::string CheckExtruderWarning(const Planned& plan, Machine machine) {
  if (machine.dialect != Dialect::kKlipper || !machine.junction_deviation ||
      plan.Warnings().find("limit-passed") != std::string::npos) {
    return "";
  }
  machine.dialect = Dialect::kMarlin;
  const std::string fault = CheckLimits(plan.segments, machine, true);
  return fault.empty() ? "" : "with no warning, " + fault;
}

std::string CheckTimes(const RandomProgram& program, const Planned& plan, JobOptions options) {
  const double planned_s = plan.segments.empty() ? 0 : plan.segments.back().end_time_s;
  if (std::abs(planned_s - plan.duration_s()) > 1e-11) return "the two passes differ in time";
  if (plan.summary.time.dwell_s != program.dwell_s) return "the dwells differ from the program's";
  if (plan.summary.path.moves != program.moves.size()) return "the count of moves is wrong";
  if (plan.summary.timing != Timing::kPathControl) return "";
  options.path.mode = PathMode::kExactStop;
  options.path.tolerance_mm = options.path.merge_tolerance_mm = std::nullopt;
  const double stopping_s = Estimate(program.text, options).duration_s();
  if (plan.duration_s() <= stopping_s * (1 + 1e-9)) return "";
  return fmt::format("it takes {} s, and exact stop only {} s", plan.duration_s(), stopping_s);
}

std::string Describe(const JobOptions& options) {
  const Machine& machine = *options.machine;
  return fmt::format(
      "velocity {} path {}\nacceleration {} path {}\njerk {}\ntravel from {}\nlookahead {} best {} "
      "tolerance {} merge {}",
      fmt::join(machine.axis_velocity.values, " "), machine.max_velocity,
      fmt::join(machine.axis_acceleration.values, " "), machine.max_acceleration,
      fmt::join(machine.axis_jerk.values, " "), machine.travel.min[kX],
      options.path.lookahead_moves, options.path.effort == Effort::kBest,
      options.path.tolerance_mm.value_or(-1), options.path.merge_tolerance_mm.value_or(-1));
}

}  // namespace

std::string RunRandomTrial(TrialKind kind, std::uint64_t seed) {
  Random random(seed * 8 + static_cast<std::uint64_t>(kind));
  const ProgramStyle style = RandomStyle(random, kind);
  const RandomProgram program = WriteRandomProgram(random, style);
  Machine machine = RandomMachine(random, kind, style);
  if (random.Chance(0.3)) {
    machine.travel = program.bounds;
    machine.travel.min[kE] = -kUnlimited;
    machine.travel.max[kE] = kUnlimited;
  }
  JobOptions options = {.dialect = machine.dialect.value_or(Dialect::kLinuxCnc),
                        .machine = machine};
  if (kind == TrialKind::kPathControlPrint) {
    const PathControl& control = style.controls.front();
    options.path.mode = control.mode;
    if (control.mode == PathMode::kBlend) {
      options.path.tolerance_mm = control.tolerance_mm;
      options.path.merge_tolerance_mm = control.merge_tolerance_mm;
    }
  }
  if (random.Chance(0.15)) options.path.lookahead_moves = 1 + random.Below(5);
  if (random.Chance(0.25)) options.path.effort = Effort::kBest;

  const Planned plan = Plan(program.text, options);
  std::string fault = plan.Errors();
  if (fault.empty()) fault = CheckLimits(plan.segments, machine, IsFirmware(kind));
  if (fault.empty()) fault = CheckExtruderWarning(plan, machine);
  if (fault.empty()) fault = CheckPath(plan.segments, program.moves);
  if (fault.empty()) fault = CheckTimes(program, plan, options);
  if (fault.empty()) return fault;
  return fmt::format("seed {}: {}\n{}\n{}", seed, fault, Describe(options), program.text);
}

}  // namespace glidepath::testing
