#include "client/cli/commands.h"

#include <fmt/core.h>

#include <filesystem>
#include <system_error>

#include "client/cli/document_call.h"
#include "client/cli/job_builder.h"
#include "client/cli/machines_command.h"
#include "client/cli/output_file.h"
#include "client/cli/plan_text.h"
#include "client/cli/report.h"
#include "client/cli/stream_command.h"
#include "server/server.h"

namespace glidepath::cli {
namespace {

ExitStatus RunOn(const std::string& file, const Client& client, const v1::Job& job,
                 const Arguments& arguments, OutputFile& output) {
  DocumentCall call(client, job, arguments, file);
  if (arguments.command == Command::kValidate) return call.Conclude(call.Validate());
  if (arguments.command == Command::kPlan) {
    PlanText text(job.output());
    return call.Conclude(call.Plan([&](const v1::PlanResponse& response) {
      const absl::StatusOr<std::string_view> bytes = text.For(response);
      return bytes.ok() ? output.Write(*bytes) : bytes.status();
    }));
  }
  const absl::StatusOr<v1::Summary> summary = call.Estimate();
  if (const ExitStatus status = call.Conclude(summary.status()); status != kDone) return status;
  const absl::StatusOr<std::string> text =
      arguments.json ? SummaryAsJson(*summary) : SummaryForPeople(file, *summary);
  return call.Conclude(text.ok() ? output.Write(*text) : text.status());
}

ExitStatus RunWith(const Client& client, const Arguments& arguments) {
  const absl::StatusOr<v1::Job> job = BuildJob(arguments);
  if (!job.ok()) return Fail(job.status());
  if (arguments.command == Command::kStream) return Stream(client, *job, arguments);
  if (arguments.command == Command::kMachines) {
    const absl::StatusOr<std::string> text = DescribeMachines(client, *job);
    if (!text.ok()) return Fail(text.status());
    fmt::print("{}", *text);
    return kDone;
  }
  std::error_code ignored;
  if (std::filesystem::equivalent(arguments.files.front(), arguments.output_path, ignored)) {
    return Fail(absl::InvalidArgumentError("-o names the document itself; choose another file"));
  }
  const absl::StatusOr<std::unique_ptr<OutputFile>> output =
      OutputFile::Open(arguments.output_path);
  if (!output.ok()) return Fail(output.status());

  ExitStatus worst = kDone;
  for (const std::string& file : arguments.files) {
    const ExitStatus status = RunOn(file, client, *job, arguments, **output);
    worst = std::max(worst, status);
    if (status == kWrongUsage) break;
  }
  if (worst != kDone) return worst;
  const absl::Status committed = (*output)->Commit();
  return committed.ok() ? kDone : Fail(committed);
}

}  // namespace

ExitStatus Run(const Arguments& arguments) {
  if (!arguments.connection.addresses.empty()) {
    const absl::StatusOr<Client> client = Client::Open(arguments.connection);
    return client.ok() ? RunWith(*client, arguments) : Fail(client.status());
  }
  const absl::StatusOr<std::unique_ptr<Server>> server = Server::Start({});
  if (!server.ok()) return Fail(server.status());
  return RunWith(Client((*server)->InProcessChannel()), arguments);
}

}  // namespace glidepath::cli
