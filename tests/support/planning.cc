#include "tests/support/planning.h"

#include <fmt/core.h>

#include <stdexcept>

#include "planner/job.h"

namespace glidepath::testing {
namespace {

template <typename T>
T ValueOf(absl::StatusOr<T> result) {
  if (!result.ok()) throw std::runtime_error(result.status().ToString());
  return *std::move(result);
}

Planned Run(std::string_view text, const JobOptions& options, bool with_segments) {
  const MemoryDocument document{std::string(text)};
  const std::unique_ptr<Job> job = ValueOf(Job::Open(document, options));
  while (ValueOf(job->EstimateStep())) {
  }
  while (with_segments && job->valid() && ValueOf(job->PlanStep())) {
  }
  return {job->valid(),
          job->diagnostics(),
          job->summary(),
          std::move(job->timeline().segments),
          std::move(job->timeline().events),
          std::move(job->timeline().points),
          std::move(job->timeline().chunks)};
}

std::string List(const std::vector<Diagnostic>& diagnostics, Severity severity) {
  std::string list;
  for (const Diagnostic& diagnostic : diagnostics) {
    if (diagnostic.severity != severity) continue;
    list += fmt::format("{}{} {}", list.empty() ? "" : ", ", diagnostic.source, diagnostic.code);
  }
  return list;
}

}  // namespace

std::string Planned::Text() const {
  std::string text;
  for (const Chunk& chunk : chunks) text += chunk.bytes;
  return text;
}

std::string Planned::Errors() const { return List(diagnostics, Severity::kError); }
std::string Planned::Warnings() const { return List(diagnostics, Severity::kWarning); }

double Planned::ExitSpeed(Source source) const {
  double speed = std::nan("");
  for (const Segment& segment : segments) {
    if (segment.source == source) speed = LinearNorm(segment.end_velocity);
  }
  return speed;
}

Planned Plan(std::string_view text, const JobOptions& options) { return Run(text, options, true); }

Planned Estimate(std::string_view text, const JobOptions& options) {
  return Run(text, options, false);
}

Machine Mill() {
  return {
      .name = "mill", .axis_velocity = Vec::Filled(100), .axis_acceleration = Vec::Filled(1000)};
}

Machine JerkMill() {
  Machine machine = Mill();
  machine.axis_jerk = Vec::Filled(10000);
  return machine;
}

Machine Printer() {
  Machine machine = {.name = "printer",
                     .dialect = Dialect::kKlipper,
                     .max_velocity = 100,
                     .max_acceleration = 1000,
                     .junction_deviation = JunctionDeviation{.minimum_cruise_ratio = 0},
                     .firmware_retraction = FirmwareRetraction{.length = 0.8, .velocity = 40}};
  machine.axes.set(kE);
  return machine;
}

std::string Repeated(std::string_view text, int count) {
  std::string repeated;
  for (int i = 0; i < count; ++i) repeated += text;
  return repeated;
}

}  // namespace glidepath::testing
