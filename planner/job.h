// The planner library's front door: one document, planned a step at a time.
#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "planner/base/document.h"
#include "planner/model/diagnostics.h"
#include "planner/model/options.h"
#include "planner/model/segment.h"
#include "planner/model/summary.h"

namespace glidepath {

class CommandCheck;
class CommandStream;
class DiagnosticQuotes;
class Pass;
class PointCutter;
class ReportStream;
class RestartSearch;
struct Input;
struct WriterSetup;

// A job reads its document twice. The first pass yields the diagnostics and the summary, and only
// then does the second yield motion, so a faulty document never moves a machine. Every step is
// short, and memory does not grow with the document. Not thread-safe, but any thread may take the
// next step. A fault in the document is a diagnostic, and never a failed status.
class Job {
 public:
  // The document must outlive the job. Fails with INVALID_ARGUMENT if an option is out of range,
  // or does not fit the document.
  static absl::StatusOr<std::unique_ptr<Job>> Open(const Document& document,
                                                   const JobOptions& options);
  ~Job();

  // The first pass: call one of these until it returns false. ValidateStep() leaves out the times.
  absl::StatusOr<bool> ValidateStep();
  absl::StatusOr<bool> EstimateStep();

  // These are complete after the first pass.
  [[nodiscard]] bool valid() const { return !diagnostics_.has_errors(); }
  [[nodiscard]] std::vector<Diagnostic> diagnostics() const;
  [[nodiscard]] const Summary& summary() const { return summary_; }
  // INVALID_ARGUMENT with the first error, for a job that is not valid.
  [[nodiscard]] absl::Status FirstError() const;

  // The second pass, for a valid job: adds segments and events, points or chunks to timeline(), and
  // returns false once all is there.
  absl::StatusOr<bool> PlanStep();
  // The caller removes what it has used.
  Timeline& timeline() { return timeline_; }

 private:
  Job(const Document& document, JobOptions options);

  absl::StatusOr<bool> FirstPassStep(bool with_times);
  absl::StatusOr<bool> ReadStep(bool with_times);
  std::unique_ptr<CommandCheck> MakeCheck(Diagnostics& diagnostics) const;
  bool QuoteStep();
  absl::StatusOr<bool> SearchStep();
  absl::StatusOr<bool> ScoutStep();
  absl::Status EndFirstPass(const absl::Status& reading, bool with_times);
  absl::Status Absorb(const absl::Status& status);
  absl::Status ChooseSpacing();
  absl::Status PrepareCutter();
  void BeginSecondPass();

  const Document& document_;
  JobOptions options_;
  std::unique_ptr<Input> input_;
  double spacing_ = 0;
  Source spacing_line_ = 0;  // 0 if the caller gave it.
  Diagnostics diagnostics_;
  Diagnostics repeated_diagnostics_;
  std::unique_ptr<DiagnosticQuotes> quotes_;
  Summary summary_;
  Timeline timeline_;
  std::unique_ptr<RestartSearch> search_;
  std::optional<std::uint64_t> skipped_;
  std::unique_ptr<WriterSetup> writer_setup_;
  std::unique_ptr<CommandCheck> check_;
  std::unique_ptr<CommandStream> commands_;
  std::unique_ptr<ReportStream> report_;
  std::unique_ptr<Pass> pass_;
  std::unique_ptr<CommandCheck> scout_check_;
  std::unique_ptr<Pass> scout_;
  bool scouted_ = false;
  std::unique_ptr<PointCutter> cutter_;
  bool first_pass_done_ = false;
  bool second_pass_done_ = false;
};

}  // namespace glidepath
