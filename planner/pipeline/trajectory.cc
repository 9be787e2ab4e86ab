#include "planner/trajectory.h"

#include <algorithm>

#include "planner/job.h"

namespace glidepath {

absl::StatusOr<Trajectory> Trajectory::Plan(const Document& document, JobOptions options) {
  options.output = {};
  const absl::StatusOr<std::unique_ptr<Job>> opened = Job::Open(document, options);
  if (!opened.ok()) return opened.status();
  Job& job = **opened;
  absl::StatusOr<bool> more = true;
  while (more.value_or(false)) more = job.EstimateStep();
  if (!more.ok()) return more.status();
  if (!job.valid()) return job.FirstError();
  for (more = true; more.value_or(false);) more = job.PlanStep();
  if (!more.ok()) return more.status();
  Trajectory trajectory;
  trajectory.summary_ = job.summary();
  trajectory.segments_ = std::move(job.timeline().segments);
  return trajectory;
}

Trajectory::State Trajectory::At(double time_s) const {
  const double start_s = summary_.start_time_s;
  if (time_s < start_s) return {.position = summary_.path.start, .velocity = {}};
  // Compared as the plot file and the partition write them, so that their times fall on the joins.
  const auto segment = std::ranges::upper_bound(
      segments_, time_s, {}, [&](const Segment& s) { return start_s + s.end_time_s; });
  if (segment == segments_.end()) return {summary_.path.end, {}, summary_.path.end_flags};
  const double elapsed_s =
      std::clamp(time_s - start_s - segment->start_time_s, 0.0, segment->duration_s());
  return {segment->PositionAfter(elapsed_s), segment->VelocityAfter(elapsed_s), segment->flags};
}

}  // namespace glidepath
