#include "client/cli/stream_command.h"

#include <fmt/core.h>

#include <algorithm>

#include "client/cli/document_call.h"
#include "client/cli/output_file.h"
#include "client/cli/preamble.h"
#include "client/clock_time.h"
#include "client/gateway/controls.h"
#include "client/gateway/session.h"
#include "planner/model/characters.h"
#include "planner/model/text.h"

namespace glidepath::cli {
namespace {

using gateway::Checkpoint;
using gateway::JobSpool;

struct SpooledJob {
  v1::Summary summary;
  std::optional<JobSpool> spool;
  gateway::Place latest = {};  // Lines that have no source are recorded as the one before.
};

const std::string& DocumentOf(const Arguments& arguments) {
  return arguments.sha256.empty() ? arguments.files.front() : arguments.sha256;
}

Checkpoint CheckpointOf(const GatewayArguments& gateway) {
  return Checkpoint(gateway.checkpoint.empty() ? Checkpoint::PathFor(gateway.device)
                                               : std::filesystem::path(gateway.checkpoint));
}

absl::StatusOr<double> StoppedHeight(const Arguments& arguments) {
  if (arguments.gateway.device.empty() && arguments.gateway.checkpoint.empty())
    return absl::InvalidArgumentError("give --device or --checkpoint");
  return CheckpointOf(arguments.gateway).StoppedHeight(DocumentOf(arguments));
}

absl::Status CheckUsage(const v1::Job& job, const Arguments& arguments) {
  const std::string& name = job.has_machine() ? job.machine().name() : job.machine_name();
  if (arguments.machine.empty() || name == "generic-mill" || name == "generic-printer") {
    return absl::InvalidArgumentError(
        "a machine is never run on a generic profile; give its own with --machine");
  }
  if (arguments.gateway.dry_run) return absl::OkStatus();
  if (arguments.gateway.device.empty())
    return absl::InvalidArgumentError("give the machine's port with --device, or add --dry-run");
  if (job.has_restart() && arguments.preamble.empty()) {
    return absl::InvalidArgumentError(
        "a restart needs a --preamble that homes, heats and brings the tool to its place");
  }
  return absl::OkStatus();
}

absl::Status BeginSpool(const v1::Summary& summary, const Arguments& arguments, SpooledJob& job) {
  const Dialect firmware = DialectNamed(summary.target()).value_or(Dialect::kLinuxCnc);
  if (firmware == Dialect::kLinuxCnc && !arguments.gateway.dry_run) {
    return absl::InvalidArgumentError(
        "LinuxCNC runs files, and takes no stream; give --target grbl, marlin or klipper, or use "
        "plan --to gcode");
  }
  absl::StatusOr<JobSpool> spool = JobSpool::Create(firmware);
  if (!spool.ok()) return spool.status();
  job = {summary, *std::move(spool)};
  job.latest = {.source = summary.restart().source(),
                .layer = arguments.restart_layer.value_or(summary.restart().state().layer())};
  if (arguments.preamble.empty()) return absl::OkStatus();
  const absl::StatusOr<std::string> preamble =
      ReadPreamble(arguments.preamble, summary, StoppedHeight(arguments));
  absl::Status status = preamble.status();
  for (std::string_view text = preamble.ok() ? *preamble : std::string_view(); !text.empty();)
    status.Update(job.spool->Add(TakeLine(text), job.latest));
  return status;
}

absl::Status AddChunk(const v1::Chunk& chunk, SpooledJob& job) {
  std::string_view text = chunk.data();
  const int lines = std::min(
      {chunk.line_sources_size(), chunk.line_times_s_size(), chunk.line_heights_mm_size()});
  absl::Status status;
  for (int line = 0; line < lines; ++line) {
    if (chunk.line_sources(line) > 0)
      job.latest = {.source = chunk.line_sources(line), .layer = chunk.layer()};
    job.latest.time_s = chunk.line_times_s(line);
    job.latest.height_mm = chunk.line_heights_mm(line);
    status.Update(job.spool->Add(TakeLine(text), job.latest));
  }
  return text.empty() ? status : absl::DataLossError("a chunk does not describe all its lines");
}

ExitStatus Receive(const Client& client, const v1::Job& job, const Arguments& arguments,
                   SpooledJob& spooled) {
  Console console(true);
  DocumentCall call(client, job, arguments, arguments.files.front(), console);
  const absl::Status status = call.Plan([&](const v1::PlanResponse& response) {
    if (response.has_summary()) return BeginSpool(response.summary(), arguments, spooled);
    return spooled.spool ? AddChunk(response.chunk(), spooled) : absl::OkStatus();
  });
  if (!status.ok()) return call.Conclude(status);
  return call.Conclude(spooled.spool ? spooled.spool->Rewind()
                                     : absl::DataLossError("the plan has no summary"));
}

absl::Status PrintCommands(JobSpool& spool) {
  const absl::StatusOr<std::unique_ptr<OutputFile>> output = OutputFile::Open("");
  if (!output.ok()) return output.status();
  constexpr std::size_t kBlockBytes = std::size_t{64} * 1024;
  for (std::string text;;) {
    const absl::StatusOr<std::optional<gateway::SpooledLine>> line = spool.Next();
    if (!line.ok()) return line.status();
    if (!*line) return (*output)->Write(text);
    if (!(*line)->is_message()) text += (*line)->text + "\n";
    if (text.size() < kBlockBytes) continue;
    if (absl::Status status = (*output)->Write(std::exchange(text, "")); !status.ok())
      return status;
  }
}

absl::Status RunOnMachine(SpooledJob& job, const Arguments& arguments) {
  const GatewayArguments& options = arguments.gateway;
  const absl::StatusOr<std::unique_ptr<gateway::Link>> link =
      gateway::Link::Open(options.device, options.baud);
  if (!link.ok()) return link.status();
  const Checkpoint checkpoint = CheckpointOf(options);
  gateway::Monitor monitor({DocumentOf(arguments), options.device, job.spool->commands(),
                            job.summary.duration_s(), job.summary.has_restart()},
                           checkpoint);
  if (absl::Status status = monitor.Start(); !status.ok()) return status;
  gateway::CatchControlSignals();
  if (monitor.is_live()) monitor.Tell("p and Enter pauses, r resumes, and c or Ctrl-C cancels");

  const gateway::Session session = {
      **link,
      *job.spool,
      monitor,
      {std::chrono::milliseconds(std::llround(1000 * options.timeout_s)), options.homes,
       options.without_homing}};
  absl::Status status = job.summary.target() == "grbl" ? RunOnGrbl(session) : RunOnMarlin(session);
  const std::string_view failure = absl::IsCancelled(status) ? "cancelled" : "stopped";
  monitor.Finish(status.ok() ? "done" : failure);
  const gateway::Place reached = monitor.acknowledged();
  if (status.ok() || reached.command == 0) return status;
  return {status.code(), fmt::format("{}. It had taken {} of {} commands, up to line {}, and may "
                                     "not have run the last of them; see {}",
                                     MessageOf(status), reached.command, job.spool->commands(),
                                     reached.source, checkpoint.path().string())};
}

}  // namespace

ExitStatus Stream(const Client& client, v1::Job job, const Arguments& arguments) {
  if (absl::Status status = CheckUsage(job, arguments); !status.ok()) return Fail(status);
  job.mutable_output()->mutable_gcode()->mutable_chunks()->set_with_lines(true);

  SpooledJob spooled;
  if (const ExitStatus status = Receive(client, job, arguments, spooled); status != kDone)
    return status;
  fmt::print(stderr, "glidepath: {} commands for {}, {} and {} waits\n", spooled.spool->commands(),
             spooled.summary.target(), ClockTime(spooled.summary.duration_s()),
             spooled.summary.waits());
  const absl::Status status =
      arguments.gateway.dry_run ? PrintCommands(*spooled.spool) : RunOnMachine(spooled, arguments);
  return status.ok() ? kDone : Fail(status);
}

}  // namespace glidepath::cli
