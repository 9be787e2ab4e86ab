#include "client/cli/preamble.h"

#include <fmt/core.h>

#include <algorithm>

#include "client/cli/restart_values.h"
#include "planner/base/characters.h"
#include "planner/base/code_words.h"
#include "planner/base/text.h"
#include "planner/machine/config/reader.h"

namespace glidepath::cli {
namespace {

absl::StatusOr<std::string> Filled(std::string_view line, const RestartValues& values) {
  std::string filled;
  for (std::size_t open = 0; (open = line.find('{')) != std::string_view::npos;) {
    const std::string name(
        line.substr(open, std::min(line.size(), line.find('}', open)) - open + 1));
    const auto found = values.find(name);
    if (found == values.end()) {
      return absl::InvalidArgumentError(Quoted(name) + " has no value" +
                                        (values.empty() ? " unless the job is restarted" : ""));
    }
    if (!found->second.ok())
      return absl::InvalidArgumentError(Quoted(name) + " " + MessageOf(found->second.status()));
    filled.append(line.substr(0, open)).append(*found->second);
    line.remove_prefix(open + name.size());
  }
  return filled.append(line);
}

void NoteModes(const std::string& code, PreambleModes& modes) {
  if (code.find("{modes}") != std::string::npos) modes = {.has_mm = true, .has_all = true};
  for (const CodeWord& word : CodeWordsOf(code)) {
    if (word.Is('G', 20) || word.Is('G', 21)) modes.has_mm = word.Is('G', 21);
  }
}

}  // namespace

absl::StatusOr<std::string> ReadPreamble(const std::string& path, const v1::Machine& machine,
                                         const v1::Summary& summary,
                                         const std::function<absl::StatusOr<double>()>& stopped_z) {
  constexpr std::size_t kMostBytes = std::size_t{64} * 1024;
  const std::optional<std::string> file = config::ReadTextFile(path);
  const std::string text = file.value_or("");
  if (!file || text.size() >= kMostBytes) {
    return absl::InvalidArgumentError(
        fmt::format("the preamble {} must be a readable file of under 64 KiB", path));
  }

  const absl::StatusOr<double> height =
      text.find("{stopped_z}") == std::string::npos ? 0.0 : stopped_z();
  std::string preamble;
  std::string commands;
  PreambleModes modes;
  int number = 1;
  for (std::string_view rest = text; !rest.empty(); ++number) {
    const std::string_view line = TakeLine(rest);
    const absl::StatusOr<std::string> filled = Filled(
        line, summary.has_restart() ? ValuesOf(machine, summary, height, modes) : RestartValues());
    if (!filled.ok()) {
      return absl::InvalidArgumentError(
          fmt::format("{}:{}: {}", path, number, MessageOf(filled.status())));
    }
    preamble += *filled + '\n';
    const std::string code = WithoutComments(line, Dialect::kLinuxCnc);
    NoteModes(code, modes);
    commands += code;
  }
  const absl::Status status =
      summary.has_restart() ? CheckNothingForgotten(summary, commands) : absl::OkStatus();
  if (!status.ok()) return absl::InvalidArgumentError(path + ": " + MessageOf(status));
  return preamble;
}

}  // namespace glidepath::cli
