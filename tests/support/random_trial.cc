#include "tests/support/random_trial.h"

#include <fmt/format.h>

#include "tests/support/planning.h"
#include "tests/support/random_program.h"

namespace glidepath::testing {
namespace {

PathControl RandomControl(Random& random, bool exact) {
  if (exact) return {.mode = random.Chance(0.5) ? PathMode::kExactStop : PathMode::kExactPath};
  if (random.Chance(0.12)) return {};
  const double tolerance = random.Scale(0.001, 1);
  const double other = random.Chance(0.5) ? 0 : random.Scale(0.001, 1);
  return {PathMode::kBlend, tolerance, random.Chance(0.6) ? tolerance : other};
}

ProgramStyle RandomStyle(Random& random, TrialKind kind) {
  ProgramStyle style = {.controls = {}, .rotary = random.Chance(0.2)};
  if (kind == TrialKind::kFirmware) {
    // Firmware's chords stray from an arc by more than any tolerance.
    style.arcs = false;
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

// The travel just fits the program, whose arcs bulge a little past their reference points.
void FitTravel(const RandomProgram& program, Machine& machine) {
  machine.travel = {};
  for (const ReferenceMove& move : program.moves) {
    const double bulge = move.tolerance_mm == kUnlimited ? 2e-5 : 0.02 * move.tolerance_mm;
    const Vec margin = Vec::Filled(move.points.size() > 2 ? bulge : 0);
    for (const Vec& point : move.points) {
      machine.travel.Include(point - margin);
      machine.travel.Include(point + margin);
    }
  }
}

Machine RandomMachine(Random& random, TrialKind kind, const RandomProgram& program) {
  Machine machine = {.name = "random"};
  machine.axes.set(kA);
  const bool equal = random.Chance(0.3);
  for (const Axis axis : {kX, kY, kZ, kA}) {
    const auto pick = [&](Vec& limits, double low, double high) {
      limits[axis] = equal && axis != kX ? limits[kX] : random.Scale(low, high);
    };
    pick(machine.axis_velocity, 10, 500);
    pick(machine.axis_acceleration, 50, 20000);
    if (kind == TrialKind::kJerk && (axis == kX || random.Chance(0.9))) {
      pick(machine.axis_jerk, 1e3, 1e6);
    }
  }
  if (random.Chance(0.3)) machine.max_velocity = random.Scale(10, 500);
  if (random.Chance(0.3)) machine.max_acceleration = random.Scale(50, 20000);
  if (kind == TrialKind::kFirmware) {
    machine.junction_deviation = {random.Between(0, 20), 1, random.Between(0, 0.9)};
    if (random.Chance(0.5)) {
      machine.junction_deviation.reset();
      for (const Axis axis : {kX, kY, kZ, kA})
        machine.axis_velocity_step[axis] = random.Chance(0.2) ? 0 : random.Scale(0.1, 30);
    }
  }
  if (random.Chance(0.3)) FitTravel(program, machine);
  return machine;
}

std::string CheckTimes(const RandomProgram& program, const Planned& plan, JobOptions options) {
  const double planned_s = plan.segments.empty() ? 0 : plan.segments.back().end_time_s;
  if (std::abs(planned_s - plan.duration_s()) > 1e-11) return "the two passes differ in time";
  if (plan.summary.time.dwell_s != program.dwell_s) return "the dwells differ from the program's";
  if (plan.summary.path.moves != program.moves.size()) return "the count of moves is wrong";
  if (plan.summary.timing != Timing::kPathControl) return "";
  options.path.mode = PathMode::kExactStop;
  const double stopping_s = Estimate(program.text, options).duration_s();
  if (plan.duration_s() <= stopping_s * (1 + 1e-9)) return "";
  return fmt::format("it takes {} s, and exact stop only {} s", plan.duration_s(), stopping_s);
}

std::string Describe(const JobOptions& options) {
  const Machine& machine = *options.machine;
  return fmt::format(
      "velocity {} path {}\nacceleration {} path {}\njerk {}\ntravel from {}\nlookahead {} best {}",
      fmt::join(machine.axis_velocity.values, " "), machine.max_velocity,
      fmt::join(machine.axis_acceleration.values, " "), machine.max_acceleration,
      fmt::join(machine.axis_jerk.values, " "), machine.travel.min[kX],
      options.path.lookahead_moves, options.path.effort == Effort::kBest);
}

}  // namespace

std::string RunRandomTrial(TrialKind kind, std::uint64_t seed) {
  Random random(seed * 8 + static_cast<std::uint64_t>(kind));
  const RandomProgram program = WriteRandomProgram(random, RandomStyle(random, kind));
  JobOptions options = {.dialect = Dialect::kLinuxCnc,
                        .machine = RandomMachine(random, kind, program)};
  if (random.Chance(0.15)) options.path.lookahead_moves = 1 + random.Below(5);
  if (random.Chance(0.25)) options.path.effort = Effort::kBest;

  const Planned plan = Plan(program.text, options);
  std::string fault = plan.Errors();
  if (fault.empty())
    fault = CheckLimits(plan.segments, *options.machine, kind == TrialKind::kFirmware);
  if (fault.empty()) fault = CheckPath(plan.segments, program.moves);
  if (fault.empty()) fault = CheckTimes(program, plan, options);
  if (fault.empty()) return fault;
  return fmt::format("seed {}: {}\n{}\n{}", seed, fault, Describe(options), program.text);
}

}  // namespace glidepath::testing
