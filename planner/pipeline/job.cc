#include "planner/job.h"

#include <fmt/core.h>

#include "planner/base/text.h"
#include "planner/motion/path/path_rules.h"
#include "planner/output/commands/command_check.h"
#include "planner/output/commands/command_stream.h"
#include "planner/output/commands/writer_choice.h"
#include "planner/output/points/point_cutter.h"
#include "planner/output/report/report_stream.h"
#include "planner/pipeline/diagnostic_quotes.h"
#include "planner/pipeline/pass.h"
#include "planner/pipeline/restart_search.h"
#include "planner/read/formats.h"

namespace glidepath {

Job::Job(const Document& document, JobOptions options)
    : document_(document), options_(std::move(options)) {}
Job::~Job() = default;

absl::StatusOr<std::unique_ptr<Job>> Job::Open(const Document& document,
                                               const JobOptions& options) {
  if (absl::Status status = CheckOptions(options); !status.ok()) return status;
  std::unique_ptr<Job> job(new Job(document, options));
  absl::StatusOr<Input> input = RecogniseInput(document, options, job->diagnostics_);
  if (absl::Status status = job->Absorb(input.status()); !status.ok()) return status;
  if (input.ok()) job->input_ = std::make_unique<Input>(*std::move(input));
  job->first_pass_done_ = !job->valid();
  if (job->first_pass_done_) return job;
  if (!std::isfinite(job->input_->start_time_s) ||
      !(Largest(Abs(job->input_->start)) <= kMaxMagnitude)) {
    job->diagnostics_.Error(
        code::kTooLarge, 1,
        fmt::format("once scaled, the start must be finite in time and within {} of the origin",
                    kMaxMagnitude));
    job->first_pass_done_ = true;
  }
  if (const PathOptions& path = options.path;
      path.mode.value_or(PathMode::kBlend) != PathMode::kBlend &&
      (path.tolerance_mm > kExactToleranceMm || path.merge_tolerance_mm > 0)) {
    job->diagnostics_.Warn(code::kIgnored, 1, "the path mode is exact, so a tolerance is not used");
  }
  if (absl::Status status = job->ChooseSpacing(); !status.ok()) return status;
  if (options.output.is_commands()) {
    absl::StatusOr<WriterSetup> setup = ChooseWriter(*job->input_, options);
    if (!setup.ok()) return setup.status();
    job->writer_setup_ = std::make_unique<WriterSetup>(*std::move(setup));
  }
  if (options.restart) job->search_ = std::make_unique<RestartSearch>(*job->input_, job->options_);
  return job;
}

// Turns a status that blames the document into a diagnostic.
absl::Status Job::Absorb(const absl::Status& status) {
  if (!absl::IsDataLoss(status) && !absl::IsOutOfRange(status)) return status;
  diagnostics_.Error(absl::IsDataLoss(status) ? code::kBadContainer : code::kTooLarge, 1,
                     MessageOf(status));
  return absl::OkStatus();
}

absl::Status Job::ChooseSpacing() {
  const OutputOptions& output = options_.output;
  if (!output.is_points()) return absl::OkStatus();
  const bool plots = output.kind == OutputKind::kPlotFile;
  if (output.spacing) {
    spacing_ = *output.spacing * (plots ? input_->scale.time : input_->scale.coord);
  } else if (const std::optional<Spacing>& own = plots ? input_->plot_dt : input_->partition_ds) {
    spacing_ = own->value;
    spacing_line_ = own->line;
  } else {
    return absl::InvalidArgumentError(
        plots ? "a plot file needs a time step (dt), and the document gives none"
              : "a partition needs a spacing (ds), and the document gives none");
  }
  return absl::OkStatus();
}

absl::Status Job::PrepareCutter() {
  const OutputKind kind = options_.output.kind;
  if (!options_.output.is_points() || !valid()) return absl::OkStatus();
  const double points = LeastPoints(kind, spacing_, summary_);
  // A caller who gives the spacing asks for the points, and a document alone may ask for fewer.
  const double most =
      spacing_line_ == 0 ? kMaxPoints : std::min(kMaxPoints, AllowedPieces(input_->bytes_sent));
  if (points <= most && std::isfinite(spacing_)) {
    cutter_ = std::make_unique<PointCutter>(kind, spacing_, summary_);
    timeline_.takes_written = input_->as_written;
    return absl::OkStatus();
  }
  std::string message =
      fmt::format("a {} of {} would give {:.3g} points, and the most is {:.0f}; raise it",
                  kind == OutputKind::kPlotFile ? "dt" : "ds", spacing_, points, most);
  if (spacing_line_ == 0) return absl::InvalidArgumentError(message);
  diagnostics_.Error(code::kTooLarge, spacing_line_, std::move(message));
  return absl::OkStatus();
}

std::vector<Diagnostic> Job::diagnostics() const {
  std::vector<Diagnostic> all = diagnostics_.InSourceOrder();
  if (quotes_) quotes_->AddTo(all);
  return all;
}

absl::Status Job::FirstError() const {
  const std::vector<Diagnostic> all = diagnostics();
  const auto error = std::ranges::find(all, Severity::kError, &Diagnostic::severity);
  if (error == all.end()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      fmt::format("the document is invalid: line {}{}: {}", error->source,
                  error->file.empty() ? "" : " of " + error->file, error->message));
}

absl::StatusOr<bool> Job::ValidateStep() { return FirstPassStep(false); }
absl::StatusOr<bool> Job::EstimateStep() { return FirstPassStep(true); }

absl::StatusOr<bool> Job::FirstPassStep(bool with_times) {
  const absl::StatusOr<bool> more = first_pass_done_ ? false : ReadStep(with_times);
  return more.value_or(true) ? more : QuoteStep();
}

bool Job::QuoteStep() {
  // A line of a drawing is one word of an entity.
  if (!options_.quotes_lines || !input_ || input_->format == Format::kDxf) return false;
  if (!quotes_) {
    quotes_ = std::make_unique<DiagnosticQuotes>(input_->unpacked ? *input_->unpacked : document_,
                                                 options_, diagnostics());
  }
  return quotes_->Step();
}

std::unique_ptr<CommandCheck> Job::MakeCheck(Diagnostics& diagnostics) const {
  if (!writer_setup_) return nullptr;
  return std::make_unique<CommandCheck>(*writer_setup_, skipped_.has_value(),
                                        AllowedPieces(input_->bytes_sent), diagnostics);
}

absl::StatusOr<bool> Job::ReadStep(bool with_times) {
  if (search_) return SearchStep();
  if (!pass_) {
    const Pass::Depth depth = with_times ? Pass::Depth::kTime : Pass::Depth::kValidate;
    check_ = MakeCheck(diagnostics_);
    pass_ = std::make_unique<Pass>(*input_, options_, depth, timeline_, diagnostics_,
                                   Pass::Tap{check_.get(), skipped_});
  }
  const absl::StatusOr<bool> more =
      with_times && !scouted_ && pass_->may_be_too_large() ? ScoutStep() : pass_->Step();
  if (more.value_or(false)) return true;
  const absl::Status status = EndFirstPass(more.status(), with_times);
  return status.ok() ? absl::StatusOr<bool>(false) : status;
}

absl::Status Job::EndFirstPass(const absl::Status& reading, bool with_times) {
  if (pass_) summary_ = pass_->summary();
  pass_.reset();
  first_pass_done_ = true;
  absl::Status status = Absorb(reading);
  if (check_ && valid()) {
    diagnostics_.set_file(input_->file);
    check_->Finish();
    diagnostics_.set_file("");
    summary_.target = writer_setup_->options.target;
    if (summary_.restart) check_->Describe(*summary_.restart);
  }
  check_.reset();
  if (status.ok() && with_times) status = PrepareCutter();
  // A job whose first pass failed must not go on to the second.
  if (!status.ok()) input_.reset();
  return status;
}

absl::StatusOr<bool> Job::SearchStep() {
  const absl::StatusOr<bool> more = search_->Step();
  if (more.value_or(false)) return true;
  skipped_ = search_->skipped();
  search_.reset();
  return more.ok() ? absl::StatusOr<bool>(true) : EndFirstPass(more.status(), false);
}

// Planning takes far longer than reading. So a job that may pass an allowance is first read through
// without planning, and is refused quickly if it does.
absl::StatusOr<bool> Job::ScoutStep() {
  if (!scout_) {
    scout_check_ = MakeCheck(repeated_diagnostics_);
    scout_ = std::make_unique<Pass>(*input_, options_, Pass::Depth::kValidate, timeline_,
                                    repeated_diagnostics_, Pass::Tap{scout_check_.get(), skipped_});
  }
  absl::StatusOr<bool> more = scout_->Step();
  if (!more.ok() || *more) return more;
  scout_.reset();
  scout_check_.reset();
  scouted_ = true;
  if (repeated_diagnostics_.has_errors()) diagnostics_ = repeated_diagnostics_;
  return valid();
}

void Job::BeginSecondPass() {
  Pass::Tap tap = {.skipped = skipped_};
  if (writer_setup_) {
    commands_ = std::make_unique<CommandStream>(*writer_setup_, skipped_.has_value(),
                                                summary_.time.duration_s, timeline_.chunks);
    tap.sink = commands_.get();
  } else if (options_.output.kind == OutputKind::kReport) {
    report_ = std::make_unique<ReportStream>(document_, *input_, options_, summary_, diagnostics(),
                                             timeline_.chunks);
    tap.sink = &report_->program();
  }
  pass_ = std::make_unique<Pass>(*input_, options_,
                                 commands_ ? Pass::Depth::kTime : Pass::Depth::kSegments,
                                 report_ ? report_->plan() : timeline_, repeated_diagnostics_, tap);
}

absl::StatusOr<bool> Job::PlanStep() {
  if (!first_pass_done_ || !valid() || !input_) {
    return absl::FailedPreconditionError(
        "only a job that has passed its first pass can be planned");
  }
  if (cutter_ && cutter_->Work(timeline_, second_pass_done_)) return true;
  if (commands_ && commands_->Work(second_pass_done_)) return true;
  if (report_) {
    if (absl::StatusOr<bool> busy = report_->Work(second_pass_done_); busy.value_or(true))
      return busy;
  }
  if (second_pass_done_) return false;
  if (!pass_) BeginSecondPass();
  absl::StatusOr<bool> more = pass_->Step();
  if (repeated_diagnostics_.has_errors()) {
    return absl::DataLossError("the document changed between the two passes");
  }
  second_pass_done_ = more.ok() && !*more;
  if (second_pass_done_) pass_.reset();
  return more.ok() && (cutter_ || commands_ || report_) ? true : more;
}

}  // namespace glidepath
