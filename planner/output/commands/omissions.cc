#include "planner/output/commands/omissions.h"

#include <fmt/core.h>

#include <utility>

namespace glidepath {

std::string_view FirstWord(std::string_view command) {
  return command.substr(0, command.find(' '));
}

std::string Omissions::Placed(std::string message) const {
  return line_ > 0 ? InCommand(source_, message) : std::move(message);
}

void Omissions::Refuse(std::string_view what, std::string_view mend) {
  Fail(fmt::format("{} has no {}; {}", target_, what, mend));
}

void Omissions::Fail(std::string message) {
  if (diagnostics_.full() || !errors_.insert(message).second) return;
  diagnostics_.Error(code::kNotWritable, line(), Placed(std::move(message)));
}

void Omissions::Warn(std::string_view code, std::string message) {
  if (!skipping_) diagnostics_.Warn(code, line(), std::move(message));
}

void Omissions::LeaveOut(std::string_view command) {
  if (!skipping_) left_out_.Add(FirstWord(command), line());
}

void Omissions::PassUnchecked(std::string_view command) {
  if (!skipping_) unchecked_.Add(FirstWord(command), line());
}

void Omissions::NoteSkipped(std::string_view command) {
  if (skipping_) skipped_.Add(FirstWord(command), line());
}

void Omissions::LeaveOut(const Event& event) {
  if (!skipping_)
    (event.halt == Halt::kWait ? waits_left_out_ : left_out_).Add(FirstWord(event.text), line());
}

void Omissions::Finish() {
  const auto report = [this](const NameTally& tally, std::string_view code, std::string_view noun,
                             const std::string& verdict) {
    if (tally.total() > 0)
      diagnostics_.Warn(code, tally.first_line(), verdict + " " + tally.List(noun));
  };
  report(waits_left_out_, code::kLeftOut, "wait",
         fmt::format("check that the job can do without what {} cannot run, which is left out:",
                     target_));
  report(left_out_, code::kLeftOut, "command", fmt::format("unknown to {}, so left out:", target_));
  report(skipped_, code::kLeftOut, "command", "the restarted job does not repeat");
  report(unchecked_, code::kDialectMismatch, "command",
         fmt::format("perhaps unknown to {}, and sent as written:", target_));
}

}  // namespace glidepath
