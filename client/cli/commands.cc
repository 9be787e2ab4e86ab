#include "client/cli/commands.h"

#include <fmt/core.h>

#include <cerrno>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <system_error>

#include "client/batch_decoder.h"
#include "client/cli/job_builder.h"
#include "client/cli/output_file.h"
#include "client/cli/point_text.h"
#include "client/cli/report.h"
#include "client/cli/segment_csv.h"
#include "client/client.h"
#include "planner/model/text.h"
#include "server/server.h"

namespace glidepath::cli {
namespace {

ExitStatus Fail(const absl::Status& status) {
  // A closed pipe has no message: the reader has what it wanted.
  if (!status.message().empty() || !absl::IsCancelled(status)) {
    fmt::print(stderr, "glidepath: error: {}\n", PrintableText(MessageOf(status)));
  }
  return absl::IsInvalidArgument(status) ? kWrongUsage : kFailure;
}

// One command on one document.
class FileRun {
 public:
  FileRun(const Client& client, const v1::Job& job, const Arguments& arguments,
          const std::string& file, OutputFile& output)
      : client_(client), job_(job), arguments_(arguments), file_(file), output_(output) {}

  ExitStatus Run() {
    std::ifstream opened;
    if (file_ != "-") {
      opened.open(file_, std::ios::binary);
      opened.peek();  // A directory opens, and fails only when read.
      if (!opened.is_open() || opened.bad()) {
        return Fail(absl::NotFoundError(
            fmt::format("cannot read {}: {}", file_, std::generic_category().message(errno))));
      }
      opened.clear();
    }
    absl::Status status = Call(file_ == "-" ? std::cin : opened);
    if (invalid_) return kInvalidDocument;
    if (absl::IsUnavailable(status) && !arguments_.server.empty()) {
      status = absl::UnavailableError(fmt::format("the server at {} is not available: {}",
                                                  arguments_.server, MessageOf(status)));
    }
    return status.ok() ? kDone : Fail(status);
  }

 private:
  absl::Status Call(std::istream& document) {
    if (arguments_.command == Command::kPlan) {
      return client_.Plan(
          job_, document, [this](const auto& response) { return Write(response); }, options_);
    }
    if (arguments_.command == Command::kEstimate) return Estimate(document);
    const absl::StatusOr<v1::ValidateResponse> response =
        client_.Validate(job_, document, options_);
    if (response.ok()) Report(response->diagnostics());
    return response.status();
  }

  absl::Status Estimate(std::istream& document) {
    const absl::StatusOr<v1::EstimateResponse> response =
        client_.Estimate(job_, document, options_);
    if (!response.ok()) return response.status();
    Report(response->diagnostics());
    if (invalid_) return absl::OkStatus();
    const absl::StatusOr<std::string> text = arguments_.json
                                                 ? SummaryAsJson(response->summary())
                                                 : SummaryForPeople(file_, response->summary());
    return text.ok() ? output_.Write(*text) : text.status();
  }

  absl::Status Write(const v1::PlanResponse& response) {
    Report(response.diagnostics());
    if (response.has_points()) {
      const absl::StatusOr<std::string_view> rows = points_.Rows(response.points());
      return rows.ok() ? output_.Write(*rows) : rows.status();
    }
    if (response.has_summary() && (job_.output().has_plotfile() || job_.output().has_partition())) {
      points_ = PointText(job_.output().has_plotfile(), response.summary().flags_used());
      return output_.Write(points_.Header());
    }
    if (response.has_summary()) {
      AxisSet axes;
      for (const int axis : response.summary().axes()) axes.set(axis - v1::AXIS_X);
      csv_ = SegmentCsv(axes);
      return output_.Write(csv_.Header());
    }
    if (!response.has_batch()) return absl::OkStatus();
    const absl::Status status = DecodeSegments(response.batch(), segments_);
    return status.ok() ? output_.Write(csv_.Rows(segments_)) : status;
  }

  void Report(const google::protobuf::RepeatedPtrField<v1::Diagnostic>& diagnostics) {
    for (const v1::Diagnostic& diagnostic : diagnostics) {
      fmt::print(stderr, "{}", DiagnosticLine(file_, diagnostic));
      invalid_ = invalid_ || diagnostic.severity() == v1::SEVERITY_ERROR;
    }
  }

  const Client& client_;
  const v1::Job& job_;
  const Arguments& arguments_;
  const std::string& file_;
  OutputFile& output_;
  CallOptions options_ = {.document_directory = std::filesystem::path(file_).parent_path()};
  SegmentCsv csv_{kLinearAxes};
  PointText points_;
  std::vector<Segment> segments_;
  bool invalid_ = false;
};

ExitStatus RunWith(const Client& client, const Arguments& arguments) {
  const absl::StatusOr<v1::Job> job = BuildJob(arguments);
  if (!job.ok()) return Fail(job.status());
  std::error_code ignored;
  if (std::filesystem::equivalent(arguments.files.front(), arguments.output_path, ignored)) {
    return Fail(absl::InvalidArgumentError("-o names the document itself; choose another file"));
  }
  const absl::StatusOr<std::unique_ptr<OutputFile>> output =
      OutputFile::Open(arguments.output_path);
  if (!output.ok()) return Fail(output.status());

  ExitStatus worst = kDone;
  for (const std::string& file : arguments.files) {
    const ExitStatus status = FileRun(client, *job, arguments, file, **output).Run();
    worst = std::max(worst, status);
    if (status == kWrongUsage) break;
  }
  if (worst != kDone) return worst;
  const absl::Status committed = (*output)->Commit();
  return committed.ok() ? kDone : Fail(committed);
}

}  // namespace

ExitStatus Run(const Arguments& arguments) {
  if (!arguments.server.empty()) return RunWith(Client::Connect(arguments.server), arguments);
  const absl::StatusOr<std::unique_ptr<Server>> server = Server::Start({});
  if (!server.ok()) return Fail(server.status());
  return RunWith(Client((*server)->InProcessChannel()), arguments);
}

}  // namespace glidepath::cli
