#include "planner/pipeline/restart_search.h"

#include <fmt/core.h>

#include <utility>

namespace glidepath {

absl::StatusOr<bool> RestartSearch::Step() {
  const Restart& restart = *options_.restart;
  if (!pass_) {
    pass_ = std::make_unique<Pass>(input_, options_,
                                   timing_ ? Pass::Depth::kTime : Pass::Depth::kValidate, unused_,
                                   diagnostics_, Pass::Hooks{.sink = this});
  }
  const bool more = pass_->Step().value_or(false);
  while (const TimedOperation* timed = clock_.Front()) {
    Visit(timed->operation, timed->end_s);
    clock_.Pop();
  }
  if (more && !(timing_ && found_)) return true;
  const bool is_whole = pass_->is_done();
  pass_.reset();
  if (found_) return false;
  if (diagnostics_.has_errors() || !is_whole) return false;
  // The reading has shown that the job ends, so it can be timed.
  if (restart.by == Restart::By::kTime && !std::exchange(timing_, true)) {
    visited_ = latest_source_ = 0;
    return true;
  }
  std::string end =
      fmt::format("has no command from {} {} on", input_.dialect ? "line" : "number", restart.at);
  if (restart.by == Restart::By::kLayer)
    end = fmt::format("has {} layers that its comments mark", layers_);
  if (restart.by == Restart::By::kTime) end = fmt::format("lasts {:.3f} s", clock_.clock_s());
  return absl::InvalidArgumentError("the job cannot restart there: it " + end);
}

void RestartSearch::Add(const Operation& operation, bool is_planned) {
  timing_ ? clock_.Add(operation, is_planned) : Visit(operation, -1);
}

void RestartSearch::Visit(const Operation& operation, double end_s) {
  const Restart& restart = *options_.restart;
  if (std::exchange(latest_source_, operation.source) != operation.source) line_start_ = visited_;
  ++visited_;
  if (std::holds_alternative<Layer>(operation.action)) ++layers_;
  bool is_point = !found_ && end_s > restart.at;
  if (restart.by == Restart::By::kLayer) is_point = !found_ && layers_ >= restart.at;
  if (restart.by == Restart::By::kSource)
    is_point = operation.source >= restart.at && (!found_ || operation.source < found_source_);
  if (!is_point) return;
  found_ = line_start_;
  found_source_ = operation.source;
}

}  // namespace glidepath
