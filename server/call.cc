#include "server/call.h"

#include "server/wire/to_proto.h"

namespace glidepath {
namespace {

template <typename Response>
CallStep StepToVerdict(FirstPass& pass, bool with_times, Response& response) {
  const absl::StatusOr<bool> more = pass.Step(with_times);
  if (!more.ok()) return {.end = more.status()};
  if (*more) return {};
  response.set_valid(pass.job().valid());
  ToProto(pass.job().diagnostics(), *response.mutable_diagnostics());
  return {.end = absl::OkStatus()};
}

}  // namespace

absl::StatusOr<bool> FirstPass::Step(bool with_times) {
  if (!job_) {
    absl::StatusOr<std::unique_ptr<Job>> opened = upload_.OpenJob(with_times, with_output_);
    if (!opened.ok()) return opened.status();
    job_ = *std::move(opened);
  }
  return with_times ? job_->EstimateStep() : job_->ValidateStep();
}

CallStep EstimateCall::Step(Response& response) {
  CallStep step = StepToVerdict(pass_, true, response);
  if (response.valid()) ToProto(pass_.job().summary(), *response.mutable_summary());
  return step;
}

CallStep ValidateCall::Step(Response& response) { return StepToVerdict(pass_, false, response); }

}  // namespace glidepath
