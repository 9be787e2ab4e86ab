#include "client/gateway/printer_commands.h"

#include <fmt/core.h>

#include <algorithm>

#include "planner/base/characters.h"
#include "planner/base/code_words.h"
#include "planner/base/text.h"

namespace glidepath::gateway {
namespace {

void NoteIndex(std::optional<double> index, std::set<int>& others) {
  constexpr double kMostDevices = 16;
  if (index && *index >= 1 && *index < kMostDevices) others.insert(static_cast<int>(*index));
}

}  // namespace

bool AsksForOperator(std::string_view code) {
  return IsOneOf(code, {"M0", "M1", "M25", "M125", "M226", "M600", "M601", "PAUSE"});
}

std::string UnknownCodeIn(std::string_view reply) {
  const std::string upper = UpperCased(reply);
  // The others are Prusa's.
  for (const std::string_view words : {"UNKNOWN COMMAND:", "UNKNOWN G CODE:", "UNKNOWN M CODE:"}) {
    const std::size_t at = upper.find(words);
    if (at == std::string::npos) continue;
    std::string command = upper.substr(at + words.size());
    std::erase(command, '"');
    const std::string code = FirstCodeOf(command);
    return code.empty() ? std::string(Trimmed(command)) : code;
  }
  return "";
}

absl::Status CheckNoMoveIsDropped(std::string_view reply) {
  if (!IsOneOf(UnknownCodeIn(reply), {"G0", "G1", "G2", "G3"})) return absl::OkStatus();
  return absl::AbortedError("the machine has dropped a move; if it has no arcs, add --no-arcs: " +
                            PrintableText(reply));
}

// A move waits for those before it, which the operator may have slowed at the printer's panel.
Seconds PatienceFor(const SpooledLine& line, const Session& session) {
  constexpr double kSlowest = 4;
  double planned_s = session.backlog.seconds() + (line.after.time_s - line.before.time_s);
  if (FirstCodeOf(line.text) == "G4") {
    // A preamble's is not in the plan.
    const std::vector<CodeWord> words = CodeWordsOf(line.text);
    planned_s +=
        std::max(NumberOf(words, 'S').value_or(0), NumberOf(words, 'P').value_or(0) / 1000);
  }
  const bool may_be_routine = line.is_from_job() ? !line.motion.is_move() : line.text != "M105";
  return session.options.timeout * (may_be_routine ? kTimeoutsPerRoutine : 1) +
         Seconds(kSlowest * std::max(0.0, planned_s));
}

void PoweredDevices::Note(std::string_view command) {
  const std::string code = FirstCodeOf(command);
  has_spindle_ = has_spindle_ || code == "M3" || code == "M4";
  has_chamber_ = has_chamber_ || code == "M141" || code == "M191";
  if (code.starts_with('T') || code == "M104" || code == "M109")
    NoteIndex(NumberOf(CodeWordsOf(command), 'T'), other_tools_);
  if (code == "M106") NoteIndex(NumberOf(CodeWordsOf(command), 'P'), other_fans_);
}

std::vector<std::string> PoweredDevices::CommandsThatTurnOff() const {
  std::vector<std::string> commands = {"M104 S0", "M140 S0", "M107"};
  if (has_spindle_) commands.insert(commands.begin(), "M5");
  if (has_chamber_) commands.emplace_back("M141 S0");
  // M104 alone reaches only the current tool. A job starts with tool 0, and need not name it.
  if (!other_tools_.empty()) commands.emplace_back("M104 T0 S0");
  for (const int tool : other_tools_) commands.push_back(fmt::format("M104 T{} S0", tool));
  for (const int fan : other_fans_) commands.push_back(fmt::format("M107 P{}", fan));
  return commands;
}

}  // namespace glidepath::gateway
