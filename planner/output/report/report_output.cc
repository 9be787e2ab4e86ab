#include "planner/output/report/report_output.h"

#include <fmt/core.h>

#include <map>
#include <string>
#include <utility>

#include "planner/output/report/facts.h"
#include "planner/output/report/page.h"
#include "planner/output/report/plan_view.h"
#include "planner/output/report/program_view.h"
#include "planner/read/line_quoter.h"

namespace glidepath {
namespace {

constexpr std::size_t kChunkBytes = std::size_t{64} * 1024;
constexpr std::size_t kPointsPerCall = 2048;

class ReportStream final : public OutputStream {
 public:
  ReportStream(const OutputContext& context, const Summary& summary,
               std::vector<Diagnostic> diagnostics, std::vector<Chunk>& chunks);

  OperationSink* operations() override { return &program_; }
  Timeline* motion() override { return &timeline_; }
  absl::StatusOr<bool> Work(bool pass_ended) override;

 private:
  enum class Stage : std::uint8_t { kMotion, kDrawing, kLines, kFacts, kDone };

  bool DrawMotion();
  // Returns whether there is more.
  bool DrawContours();
  void WriteFacts();
  void Deliver();

  const Input& input_;
  const JobOptions& options_;
  const Summary& summary_;
  std::vector<Diagnostic> diagnostics_;
  std::vector<Chunk>& chunks_;
  Stage stage_ = Stage::kMotion;
  std::string page_;  // What is not in a chunk yet.
  report::PageBudget budget_;
  report::ProgramView program_;
  report::PlanView plan_;
  Timeline timeline_;
  std::size_t next_segment_ = 0;

  report::PathWriter drawing_;
  std::size_t next_contour_ = 0;
  std::size_t next_point_ = 0;
  double points_drawn_ = 0;
  double points_in_all_ = 0;

  LineQuoter quoter_;  // For the lines that the first pass has not quoted.
  std::map<Source, std::string> lines_;
};

ReportStream::ReportStream(const OutputContext& context, const Summary& summary,
                           std::vector<Diagnostic> diagnostics, std::vector<Chunk>& chunks)
    : input_(context.input),
      options_(context.options),
      summary_(summary),
      diagnostics_(std::move(diagnostics)),
      chunks_(chunks),
      page_(report::kPage.before_blocks),
      budget_(summary),
      program_(input_.machine, summary, budget_, page_),
      plan_(summary, budget_, program_, page_),
      drawing_("drawing", report::PageBudget::kDrawingBytes, budget_.size_mm, page_),
      quoter_(context.text()) {
  if (input_.contours) {
    for (const auto& contour : input_.contours())
      points_in_all_ += static_cast<double>(contour.size() + 1);
  }
  // In the other formats, a line says little or has the whole document.
  if (input_.format != Format::kGcode) return;
  for (const SourceLoss& loss : summary.time.largest_losses) quoter_.Want(loss.source);
  for (const Diagnostic& diagnostic : diagnostics_) {
    if (diagnostic.line_text.empty()) {
      quoter_.Want(diagnostic.source);
    } else {
      lines_[diagnostic.source] = diagnostic.line_text;
    }
  }
}

absl::StatusOr<bool> ReportStream::Work(bool pass_ended) {
  switch (stage_) {
    case Stage::kMotion:
      if (program_.Work() || DrawMotion()) break;
      if (!pass_ended) return false;
      program_.Finish();
      plan_.Finish();
      stage_ = Stage::kDrawing;
      break;
    case Stage::kDrawing:
      if (!DrawContours()) stage_ = Stage::kLines;
      break;
    case Stage::kLines:
      if (quoter_.Step()) return true;
      if (!quoter_.status().ok()) return quoter_.status();
      stage_ = Stage::kFacts;
      break;
    case Stage::kFacts:
      WriteFacts();
      stage_ = Stage::kDone;
      break;
    case Stage::kDone:
      return false;
  }
  Deliver();
  return true;
}

bool ReportStream::DrawMotion() {
  std::vector<Segment>& segments = timeline_.segments;
  timeline_.events.clear();
  if (segments.empty()) return false;
  for (std::size_t points = 0; points < kPointsPerCall && next_segment_ < segments.size();)
    points += plan_.Add(segments[next_segment_++]);
  if (next_segment_ == segments.size()) {
    segments.clear();
    next_segment_ = 0;
  }
  return true;
}

bool ReportStream::DrawContours() {
  if (!input_.contours) return false;
  const Contours& contours = input_.contours();
  for (std::size_t count = 0; count < kPointsPerCall && next_contour_ < contours.size(); ++count) {
    const std::vector<PlanePoint>& contour = contours[next_contour_];
    const PlanePoint point = contour[next_point_ % contour.size()];
    drawing_.set_progress(++points_drawn_ / points_in_all_);
    drawing_.LineTo(input_.origin + Vec{{point.first, point.second}},
                    {.source = static_cast<Source>(next_contour_),
                     .pen = next_point_ == 0 ? report::Pen::kNone : report::Pen::kWork});
    if (next_point_++ < contour.size()) continue;
    next_point_ = 0;
    ++next_contour_;
  }
  if (next_contour_ < contours.size()) return true;
  drawing_.EndBlock();
  return false;
}

void ReportStream::WriteFacts() {
  lines_.insert(quoter_.lines().begin(), quoter_.lines().end());
  page_ += report::LayersBlock(summary_);
  page_ += report::kPage.before_facts;
  page_ += report::FactsJson(
      {options_, input_.machine, summary_, budget_, plan_.peaks(), diagnostics_, lines_});
  page_ += report::kPage.end;
}

void ReportStream::Deliver() {
  const std::size_t least = stage_ == Stage::kDone ? 1 : kChunkBytes;
  while (page_.size() >= least) {
    chunks_.push_back({.bytes = page_.substr(0, kChunkBytes)});
    page_.erase(0, kChunkBytes);
  }
}

class ReportOutput final : public Output {
 public:
  explicit ReportOutput(const OutputContext& context) : context_(context) {}

  std::unique_ptr<OutputStream> NewStream(const Summary& summary,
                                          const std::vector<Diagnostic>& warnings,
                                          Timeline& timeline) const override {
    return std::make_unique<ReportStream>(context_, summary, warnings, timeline.chunks);
  }

 private:
  OutputContext context_;
};

}  // namespace

absl::Status CheckReportOptions(const OutputOptions& options) {
  constexpr std::size_t kMaxTitleBytes = 256;
  if (options.title.size() <= kMaxTitleBytes) return absl::OkStatus();
  return absl::InvalidArgumentError(
      fmt::format("a report's title may have up to {} bytes", kMaxTitleBytes));
}

OpenedOutput OpenReport(const OutputContext& context, Diagnostics& /*diagnostics*/) {
  return std::unique_ptr<Output>(std::make_unique<ReportOutput>(context));
}

}  // namespace glidepath
