#include "planner/output/report/report_stream.h"

#include <utility>

#include "planner/output/report/facts.h"
#include "planner/output/report/page.h"

namespace glidepath {
namespace {

constexpr std::size_t kChunkBytes = std::size_t{64} * 1024;
constexpr std::size_t kPointsPerCall = 2048;

}  // namespace

ReportStream::ReportStream(const Document& document, const Input& input, const JobOptions& options,
                           const Summary& summary, std::vector<Diagnostic> diagnostics,
                           std::vector<Chunk>& chunks)
    : input_(input),
      options_(options),
      summary_(summary),
      diagnostics_(std::move(diagnostics)),
      chunks_(chunks),
      page_(report::kPage.before_blocks),
      scope_(summary),
      program_(input.machine, summary, scope_, page_),
      plan_(summary, scope_, program_, page_),
      drawing_("drawing", report::Scope::kDrawingBytes, scope_.size_mm, page_),
      quoter_(input.unpacked ? *input.unpacked : document) {
  if (input.contours) {
    for (const auto& contour : input.contours())
      points_in_all_ += static_cast<double>(contour.size() + 1);
  }
  // In the other formats, a line says little or has the whole document.
  if (input.format != Format::kGcode) return;
  for (const SourceLoss& loss : summary.time.largest_losses) quoter_.Want(loss.source);
  for (const Diagnostic& diagnostic : diagnostics_) {
    if (diagnostic.line_text.empty()) {
      quoter_.Want(diagnostic.source);
    } else {
      lines_[diagnostic.source] = diagnostic.line_text;
    }
  }
}

absl::StatusOr<bool> ReportStream::Work(bool is_whole) {
  switch (stage_) {
    case Stage::kMotion:
      if (program_.Work() || DrawMotion()) break;
      if (!is_whole) return false;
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
      {options_, input_.machine, summary_, scope_, plan_.peaks(), diagnostics_, lines_});
  page_ += report::kPage.end;
}

void ReportStream::Deliver() {
  const std::size_t least = stage_ == Stage::kDone ? 1 : kChunkBytes;
  while (page_.size() >= least) {
    chunks_.push_back({.bytes = page_.substr(0, kChunkBytes)});
    page_.erase(0, kChunkBytes);
  }
}

}  // namespace glidepath
