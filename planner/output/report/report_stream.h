// The end of the pipeline for a report: operations and segments in, chunks of a page out.
#pragma once

#include <cstddef>
#include <cstdint>
#include <map>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "planner/output/report/plan_view.h"
#include "planner/output/report/program_view.h"
#include "planner/read/line_quoter.h"
#include "planner/read/reader.h"

namespace glidepath {

// Not thread-safe, but any thread may take the next step.
class ReportStream {
 public:
  // The summary and diagnostics are the first pass's. What is referred to must outlive the stream.
  ReportStream(const Document& document, const Input& input, const JobOptions& options,
               const Summary& summary, std::vector<Diagnostic> diagnostics,
               std::vector<Chunk>& chunks);

  // Where the second pass is to put its operations and its segments.
  OperationSink& program() { return program_; }
  Timeline& plan() { return timeline_; }

  // Does a bounded amount of work. `is_whole` says that the pass has ended. Returns false if there
  // was nothing to do.
  absl::StatusOr<bool> Work(bool is_whole);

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
  report::Scope scope_;
  report::ProgramView program_;
  report::PlanView plan_;
  Timeline timeline_;
  std::size_t next_segment_ = 0;

  report::Track drawing_;
  std::size_t next_contour_ = 0;
  std::size_t next_point_ = 0;
  double points_drawn_ = 0;
  double points_in_all_ = 0;

  LineQuoter quoter_;  // For the lines that the first pass has not quoted.
  std::map<Source, std::string> lines_;
};

}  // namespace glidepath
