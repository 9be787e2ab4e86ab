// The planner library's front door: one document, planned a step at a time.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "planner/model/diagnostics.h"
#include "planner/model/document.h"
#include "planner/model/options.h"
#include "planner/model/segment.h"
#include "planner/model/summary.h"

namespace glidepath {

class Pass;
struct Input;

// A job reads its document twice. The first pass yields the diagnostics and the summary, and only
// then does the second yield motion, so a faulty document never moves a machine. Every step is
// short, and memory does not grow with the document. Not thread-safe, but any thread may take the
// next step. A failed status means the document could not be read at all.
class Job {
 public:
  // The document must outlive the job. Fails if an option is out of range.
  static absl::StatusOr<std::unique_ptr<Job>> Open(const Document& document,
                                                   const JobOptions& options);
  ~Job();

  // The first pass: call one of these until it returns false. ValidateStep() leaves out the times.
  absl::StatusOr<bool> ValidateStep();
  absl::StatusOr<bool> EstimateStep();

  // These are complete after the first pass.
  [[nodiscard]] bool valid() const { return !diagnostics_.has_errors(); }
  [[nodiscard]] std::vector<Diagnostic> diagnostics() const { return diagnostics_.InSourceOrder(); }
  [[nodiscard]] const Summary& summary() const { return summary_; }

  // The second pass, for a valid job: adds to timeline(), and returns false once all is there.
  absl::StatusOr<bool> PlanStep();
  // The caller removes what it has used.
  Timeline& timeline() { return timeline_; }

 private:
  explicit Job(const PathOptions& path);

  absl::StatusOr<bool> FirstPassStep(bool with_times);

  PathOptions path_;
  std::unique_ptr<Input> input_;  // Null if no reader took the document.
  Diagnostics diagnostics_;
  Diagnostics repeated_diagnostics_;
  Summary summary_;
  Timeline timeline_;
  std::unique_ptr<Pass> pass_;
  bool first_pass_done_ = false;
  bool second_pass_done_ = false;
};

}  // namespace glidepath
