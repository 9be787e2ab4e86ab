#include "planner/job.h"

#include "planner/pass.h"
#include "planner/read/formats.h"

namespace glidepath {

Job::Job(const PathOptions& path) : path_(path) {}
Job::~Job() = default;

absl::StatusOr<std::unique_ptr<Job>> Job::Open(const Document& document,
                                               const JobOptions& options) {
  if (absl::Status status = CheckOptions(options); !status.ok()) return status;
  std::unique_ptr<Job> job(new Job(options.path));
  absl::StatusOr<std::optional<Input>> recognised =
      RecogniseInput(document, options, job->diagnostics_);
  if (!recognised.ok()) return recognised.status();
  if (std::optional<Input>& input = *recognised) {
    job->input_ = std::make_unique<Input>(std::move(*input));
  }
  job->first_pass_done_ = job->input_ == nullptr;
  return job;
}

absl::StatusOr<bool> Job::ValidateStep() { return FirstPassStep(false); }
absl::StatusOr<bool> Job::EstimateStep() { return FirstPassStep(true); }

absl::StatusOr<bool> Job::FirstPassStep(bool with_times) {
  if (first_pass_done_) return false;
  if (!pass_) {
    const Pass::Depth depth = with_times ? Pass::Depth::kTime : Pass::Depth::kValidate;
    pass_ = std::make_unique<Pass>(*input_, path_, depth, timeline_, diagnostics_);
  }
  absl::StatusOr<bool> more = pass_->Step();
  if (more.ok() && !*more) {
    summary_ = pass_->summary();
    pass_.reset();
    first_pass_done_ = true;
  }
  return more;
}

absl::StatusOr<bool> Job::PlanStep() {
  if (!first_pass_done_ || !valid()) {
    return absl::FailedPreconditionError(
        "only a job that has passed its first pass can be planned");
  }
  if (second_pass_done_) return false;
  if (!pass_) {
    pass_ = std::make_unique<Pass>(*input_, path_, Pass::Depth::kSegments, timeline_,
                                   repeated_diagnostics_);
  }
  absl::StatusOr<bool> more = pass_->Step();
  if (repeated_diagnostics_.has_errors()) {
    return absl::DataLossError("the document changed between the two passes");
  }
  second_pass_done_ = more.ok() && !*more;
  if (second_pass_done_) pass_.reset();
  return more;
}

}  // namespace glidepath
