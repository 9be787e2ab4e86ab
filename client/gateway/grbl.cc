// grbl's protocol: keep its receive buffer full, by counting the characters that it has not
// answered.

#include <fmt/core.h>

#include <algorithm>
#include <deque>

#include "client/code_words.h"
#include "client/gateway/controls.h"
#include "client/gateway/grbl_reply.h"
#include "client/gateway/session.h"

namespace glidepath::gateway {
namespace {

using namespace std::chrono_literals;  // NOLINT(google-build-using-namespace)

// grbl drops characters while it writes its EEPROM, and takes $ commands only at rest.
bool GoesAlone(std::string_view command) {
  const auto stores = [](const CodeWord& word) {
    return word.Is('G', 10) || word.Is('G', 28.1) || word.Is('G', 30.1);
  };
  return command.starts_with('$') || std::ranges::any_of(CodeWordsOf(command), stores);
}

class GrblHost {
 public:
  explicit GrblHost(const Session& session) : session_(session) {}

  absl::Status Greet();
  absl::Status CheckHomed();
  absl::Status Run();
  void MakeSafe();

 private:
  absl::Status Send(SpooledLine line);
  absl::Status SendAlone(SpooledLine line);
  template <typename Condition>
  absl::Status AttendUntil(Condition holds) {
    absl::Status status;
    while (status.ok() && !holds()) status = Attend();
    return status;
  }
  absl::Status Attend();
  absl::Status Poll();
  absl::Status Hear(const std::string& line);
  absl::Status HearStatus(const GrblStatus& status);
  absl::Status Obey(Request request);
  void Answered();

  // The first report may have left before the last answer.
  [[nodiscard]] bool at_rest() const {
    return unanswered_.empty() && reports_since_answer_ >= 2 && status_.state == "Idle";
  }

  const Session& session_;
  std::deque<SpooledLine> unanswered_;
  std::size_t capacity_ = 127;
  std::size_t used_ = 0;
  GrblStatus status_;
  int reports_since_answer_ = 0;
  Clock::time_point polled_at_;
  Clock::time_point active_at_ = Clock::now();  // When it last answered, or was not idle.
  bool can_home_ = true;
  bool running_ = false;
  bool paused_ = false;
};

absl::Status GrblHost::Poll() {
  // grbl asks for no more than five a second.
  if (Clock::now() < polled_at_ + 200ms) return absl::OkStatus();
  polled_at_ = Clock::now();
  return session_.link.Write("?");
}

absl::Status GrblHost::Attend() {
  absl::Status status = Obey(TakeRequest());
  status.Update(Poll());
  if (!status.ok()) return status;
  const absl::StatusOr<std::optional<std::string>> line = session_.link.ReadLine(20ms);
  if (!line.ok() || *line) return line.ok() ? Hear(**line) : line.status();
  const bool homing = !unanswered_.empty() && unanswered_.front().text == "$H";
  if (session_.link.silence() < session_.options.timeout * (homing ? kTimeoutsPerRoutine : 1))
    return absl::OkStatus();
  return absl::UnavailableError("the machine has stopped answering");
}

absl::Status GrblHost::Obey(Request request) {
  if (request == Request::kCancel) return absl::CancelledError("the job is cancelled");
  if (request == Request::kNone || !running_) return absl::OkStatus();
  paused_ = request == Request::kPause;
  session_.monitor.Tell(paused_ ? "paused, with the spindle still turning" : "resumed");
  return session_.link.Write(paused_ ? "!" : "~");
}

void GrblHost::Answered() {
  if (unanswered_.empty()) return;
  if (unanswered_.front().place.command > 0)
    session_.monitor.Acknowledge(unanswered_.front().place);
  used_ -= unanswered_.front().text.size() + 1;
  unanswered_.pop_front();
  reports_since_answer_ = 0;
  active_at_ = Clock::now();
}

absl::Status GrblHost::Hear(const std::string& line) {
  if (line.starts_with('<')) return HearStatus(GrblStatus::Parse(line));
  if (line.starts_with("$22=")) can_home_ = !line.starts_with("$22=0");
  if (line.starts_with("[MSG:")) session_.monitor.Tell("the machine says: " + line);
  // Before the job, an error is for a question of ours, or for noise on the line.
  if (line == "ok" || (line.starts_with("error") && !running_)) {
    Answered();
  } else if (line.starts_with("error")) {
    const SpooledLine refused = unanswered_.empty() ? SpooledLine{} : unanswered_.front();
    return absl::AbortedError(fmt::format("the machine has refused '{}' of line {}: {}",
                                          refused.text, refused.place.source,
                                          ExplainGrblCode(line)));
  } else if (running_ && line.starts_with("ALARM")) {
    return absl::AbortedError("the machine has stopped: " + ExplainGrblCode(line));
  } else if (running_ && line.starts_with("Grbl")) {
    running_ = false;
    return absl::AbortedError("the machine has been reset");
  }
  return absl::OkStatus();
}

absl::Status GrblHost::HearStatus(const GrblStatus& status) {
  const bool was_held = status_.state.starts_with("Hold") || status_.state.starts_with("Door");
  status_ = status;
  ++reports_since_answer_;
  if (running_ && !paused_ && !was_held &&
      (status.state.starts_with("Hold") || status.state.starts_with("Door"))) {
    session_.monitor.Tell("the machine is waiting; resume when ready");
  }
  const bool awaits_homing = !unanswered_.empty() && unanswered_.front().text.starts_with('$');
  if (running_ && status.state.starts_with("Alarm") && !awaits_homing &&
      reports_since_answer_ > 1) {
    return absl::AbortedError("the machine has stopped with an alarm");
  }
  const bool has_read_all = status.free_bytes.value_or(capacity_) >= capacity_;
  if (unanswered_.empty() || !has_read_all || (status.state != "Idle" && running_))
    active_at_ = Clock::now();

  // An idle machine has run all that it was sent, so what it has not answered was an answer lost.
  std::chrono::duration<double> wait = 1s;
  for (const SpooledLine& line : unanswered_) wait += std::chrono::duration<double>(line.dwell());
  if (Clock::now() - active_at_ < wait) return absl::OkStatus();
  if (running_)
    session_.monitor.Tell(fmt::format("warning: an answer was lost before line {}; check the cable",
                                      unanswered_.back().place.source));
  while (!unanswered_.empty()) Answered();
  return absl::OkStatus();
}

absl::Status GrblHost::Greet() {
  const Clock::time_point give_up = Clock::now() + session_.options.timeout;
  absl::Status status =
      AttendUntil([&] { return !status_.state.empty() || Clock::now() > give_up; });
  if (status_.state.empty() && !absl::IsCancelled(status)) return NoAnswer();
  if (status_.free_bytes > 1) capacity_ = std::min<std::size_t>(*status_.free_bytes, 1024) - 1;
  return status;
}

absl::Status GrblHost::CheckHomed() {
  const bool will_home = session_.options.homes || session_.job.first_command() == "$H";
  const bool is_locked = status_.state.starts_with("Alarm");
  if ((is_locked || status_.says_unhomed) && !will_home) {
    return absl::FailedPreconditionError(
        "the machine is not homed, or has an alarm; home it, or add --home");
  }
  if (!is_locked && status_.state != "Idle") {
    return absl::FailedPreconditionError(
        fmt::format("the machine is not idle, but in the state {}", status_.state));
  }
  absl::Status status = Send({"$$", {}});
  if (status.ok()) status = AttendUntil([this] { return unanswered_.empty(); });
  if (!status.ok() || can_home_ || session_.options.trusts_position) return status;
  return absl::FailedPreconditionError(
      "the machine is not homed, as its homing is off ($22=0); set its zero by hand, and add "
      "--without-homing");
}

absl::Status GrblHost::Send(SpooledLine line) {
  const std::size_t bytes = line.text.size() + 1;
  absl::Status status =
      AttendUntil([&] { return !paused_ && (used_ + bytes <= capacity_ || used_ == 0); });
  if (!status.ok()) return status;
  if (unanswered_.empty()) active_at_ = Clock::now();
  used_ += bytes;
  unanswered_.push_back(std::move(line));
  return session_.link.Write(unanswered_.back().text + "\n");
}

absl::Status GrblHost::SendAlone(SpooledLine line) {
  const bool is_first = session_.monitor.acknowledged().command == 0 && unanswered_.empty();
  absl::Status status = AttendUntil([&] { return is_first || at_rest(); });
  if (status.ok()) status = Send(std::move(line));
  return status.ok() ? AttendUntil([this] { return unanswered_.empty(); }) : status;
}

absl::Status GrblHost::Run() {
  running_ = true;
  absl::Status status = session_.options.homes ? SendAlone({"$H", {}}) : absl::OkStatus();
  while (status.ok()) {
    absl::StatusOr<std::optional<SpooledLine>> line = session_.NextCommand();
    if (!line.ok()) return line.status();
    if (!*line) return AttendUntil([this] { return at_rest(); });
    status = GoesAlone((*line)->text) ? SendAlone(**std::move(line)) : Send(**std::move(line));
  }
  return status;
}

// grbl would go on with the lines that it holds. A reset drops them and stops the spindle, and
// keeps the position if the machine has braked first.
void GrblHost::MakeSafe() {
  if (!running_ || !session_.link.Write("!").ok()) return;
  for (const Clock::time_point until = Clock::now() + 3s; Clock::now() < until && Poll().ok();) {
    const absl::StatusOr<std::optional<std::string>> line = session_.link.ReadLine(20ms);
    if (!line.ok()) return;
    const std::string state =
        line->value_or("").starts_with('<') ? GrblStatus::Parse(**line).state : "";
    if (state == "Hold:0" || state == "Idle" || state.starts_with("Alarm")) break;
  }
  session_.link.Write("\x18").IgnoreError();
}

}  // namespace

absl::Status RunOnGrbl(const Session& session) {
  GrblHost host(session);
  absl::Status status = host.Greet();
  if (status.ok()) status = host.CheckHomed();
  if (status.ok()) status = host.Run();
  if (!status.ok()) host.MakeSafe();
  return status;
}

}  // namespace glidepath::gateway
