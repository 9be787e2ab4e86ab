#include "client/cli/stream_command.h"

#include <fmt/core.h>

#include <algorithm>
#include <cstdlib>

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

using gateway::JobSpool;

struct SpooledJob {
  v1::Summary summary;
  std::optional<JobSpool> spool;
};

absl::Status CheckUsage(const v1::Job& job, const Arguments& arguments) {
  const std::string& name = job.has_machine() ? job.machine().name() : job.machine_name();
  if (arguments.machine.empty() || name == "generic-mill" || name == "generic-printer") {
    return absl::InvalidArgumentError(
        "a machine is never run on a generic profile; give its own with --machine");
  }
  if (arguments.gateway.dry_run) return absl::OkStatus();
  if (arguments.gateway.device.empty())
    return absl::InvalidArgumentError("give the machine's port with --device, or add --dry-run");
  if (job.has_restart() && arguments.gateway.preamble.empty()) {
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
  if (arguments.gateway.preamble.empty()) return absl::OkStatus();
  const absl::StatusOr<std::string> preamble = ReadPreamble(
      arguments.gateway.preamble, summary.has_restart() ? &summary.restart().state() : nullptr);
  absl::Status status = preamble.status();
  for (std::string_view text = preamble.ok() ? *preamble : std::string_view(); !text.empty();)
    status.Update(job.spool->Add(TakeLine(text), {}));
  return status;
}

absl::Status AddChunk(const v1::Chunk& chunk, JobSpool& spool) {
  std::string_view text = chunk.data();
  absl::Status status;
  for (int line = 0; line < std::min(chunk.line_sources_size(), chunk.line_times_s_size());
       ++line) {
    status.Update(spool.Add(TakeLine(text), {.source = chunk.line_sources(line),
                                             .layer = chunk.layer(),
                                             .time_s = chunk.line_times_s(line)}));
  }
  return text.empty() ? status : absl::DataLossError("a chunk does not describe all its lines");
}

ExitStatus Receive(const Client& client, const v1::Job& job, const Arguments& arguments,
                   SpooledJob& spooled) {
  Console console(true);
  DocumentCall call(client, job, arguments, arguments.files.front(), console);
  const absl::Status status = call.Plan([&](const v1::PlanResponse& response) {
    if (response.has_summary()) return BeginSpool(response.summary(), arguments, spooled);
    return spooled.spool ? AddChunk(response.chunk(), *spooled.spool) : absl::OkStatus();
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

// Each device has one, so that the last job on it can be found after a power loss.
std::filesystem::path CheckpointPath(const GatewayArguments& gateway) {
  if (!gateway.checkpoint.empty()) return gateway.checkpoint;
  const char* const state = std::getenv("XDG_STATE_HOME");
  const char* const home = std::getenv("HOME");
  std::filesystem::path folder =
      state != nullptr && *state != 0
          ? std::filesystem::path(state)
          : std::filesystem::path(home != nullptr ? home : ".") / ".local/state";
  folder /= "glidepath";
  std::error_code ignored;
  std::filesystem::create_directories(folder, ignored);
  std::string name = gateway.device.substr(gateway.device.rfind('/') + 1);
  std::ranges::replace_if(
      name, [](char c) { return !IsNameCharacter(c); }, '-');
  return folder / (name + ".json");
}

absl::Status RunOnMachine(SpooledJob& job, const Arguments& arguments) {
  const GatewayArguments& options = arguments.gateway;
  const absl::StatusOr<std::unique_ptr<gateway::Link>> link =
      gateway::Link::Open(options.device, options.baud);
  if (!link.ok()) return link.status();
  const std::string& file = arguments.files.front();
  const std::filesystem::path checkpoint = CheckpointPath(options);
  gateway::Monitor monitor({arguments.sha256.empty() ? file : arguments.sha256, options.device,
                            job.spool->commands(), job.summary.duration_s(),
                            job.summary.has_restart(), checkpoint});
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
                                     reached.source, checkpoint.string())};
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
