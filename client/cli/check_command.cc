#include "client/cli/check_command.h"

#include <algorithm>
#include <deque>
#include <future>

#include "client/cli/document_call.h"
#include "client/cli/message_json.h"
#include "client/cli/output_file.h"
#include "client/cli/summary_text.h"
#include "server/runtime/container_limits.h"

namespace glidepath::cli {
namespace {

struct Outcome {
  ExitStatus status = kDone;
  v1::Summary summary = {};
  std::string messages = {};
};

// Keeps a file's messages until it is that file's turn.
struct Transcript final : Listener {
  void Say(std::string_view more) override { text += more; }
  void Show(std::string_view /*stage*/, std::optional<double> /*share*/) override {}

  std::string text;
};

Outcome CheckFile(const Client& client, const v1::Job& job, const Arguments& arguments,
                  const std::string& file, Listener& listener) {
  DocumentCall call(client, job, arguments, file, listener);
  if (arguments.command == Command::kValidate) return {call.Conclude(call.Validate())};
  absl::StatusOr<v1::Summary> summary = call.Estimate();
  const ExitStatus status = call.Conclude(summary.status());
  return {status, std::move(summary).value_or(v1::Summary())};
}

std::string_view OutcomeName(ExitStatus status) {
  if (status == kDone) return "ok";
  return status == kInvalidDocument ? "invalid" : "failed";
}

absl::StatusOr<std::string> OneEstimate(const std::string& file, const Outcome& outcome,
                                        const Arguments& arguments) {
  if (arguments.json_names) {
    return OutcomeAsJson(arguments.ShownName(file), OutcomeName(outcome.status),
                         outcome.status == kDone ? &outcome.summary : nullptr);
  }
  if (arguments.command == Command::kValidate || outcome.status != kDone) return "";
  return arguments.json ? SummaryAsJson(outcome.summary)
                        : SummaryForPeople(arguments.ShownName(file), outcome.summary);
}

ExitStatus Print(const absl::StatusOr<std::string>& text, OutputFile& output, Console& console) {
  console.Hide();
  const absl::Status status = text.ok() ? output.Write(*text) : text.status();
  return status.ok() ? kDone : Fail(status, console);
}

ExitStatus CheckMany(const Client& client, const v1::Job& job, const Arguments& arguments,
                     OutputFile& output, Console& console) {
  const std::vector<std::string>& files = arguments.files;
  // More calls than workers, so that one long file does not leave the others idle.
  const std::size_t at_once = std::clamp(4 * OwnLimits().cpus, 8, 64);
  const auto check = [&](const std::string& file) {
    Transcript transcript;
    Outcome outcome = CheckFile(client, job, arguments, file, transcript);
    outcome.messages = std::move(transcript.text);
    return outcome;
  };
  const bool has_table = arguments.command == Command::kEstimate && !arguments.json;
  EstimateTable table(files);
  std::deque<std::future<Outcome>> running;
  ExitStatus worst = kDone;
  for (std::size_t done = 0; done < files.size(); ++done) {
    while (running.size() < std::min(at_once, files.size() - done))
      running.push_back(std::async(std::launch::async, check, files[done + running.size()]));
    console.Show("Checking", static_cast<double>(done) / static_cast<double>(files.size()));
    const Outcome outcome = running.front().get();
    running.pop_front();
    console.Say(outcome.messages);
    worst = std::max(worst, outcome.status);
    // The other files would only repeat it.
    if (outcome.status == kWrongUsage && !arguments.json_names) return worst;
    const absl::StatusOr<std::string> text =
        !has_table ? OneEstimate(files[done], outcome, arguments)
                   : (done == 0 ? table.Head() : "") +
                         (outcome.status == kDone
                              ? table.Row(files[done], outcome.summary)
                              : table.FailedRow(files[done], OutcomeName(outcome.status)));
    if (Print(text, output, console) != kDone) return kFailure;
  }
  return has_table ? std::max(worst, Print(table.Total(), output, console)) : worst;
}

}  // namespace

ExitStatus Check(const Client& client, const v1::Job& job, const Arguments& arguments) {
  const absl::StatusOr<std::unique_ptr<OutputFile>> output = OutputFile::Open("");
  if (!output.ok()) return Fail(output.status());
  Console console(true);
  if (arguments.files.size() > 1) return CheckMany(client, job, arguments, **output, console);
  const std::string& file = arguments.files.front();
  const Outcome outcome = CheckFile(client, job, arguments, file, console);
  return std::max(outcome.status, Print(OneEstimate(file, outcome, arguments), **output, console));
}

}  // namespace glidepath::cli
