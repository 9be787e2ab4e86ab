// Marlin's protocol: one numbered line at a time, each with a checksum.
//
// The firmware takes only the line after its last, so no line can run twice or out of turn,
// whatever we make of its answers. When an answer is lost we send a harmless line: its "ok" shows
// that the one before arrived, and a "Resend" that it did not.

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <vector>

#include "client/gateway/controls.h"
#include "client/gateway/marlin_commands.h"
#include "client/gateway/marlin_reply.h"
#include "client/gateway/session.h"

namespace glidepath::gateway {
namespace {

using namespace std::chrono_literals;  // NOLINT(google-build-using-namespace)
using Kind = MarlinReply::Kind;

constexpr std::size_t kHistoryLines = 100;
constexpr int kMostFruitlessResends = 100;

class MarlinHost {
 public:
  explicit MarlinHost(const Session& session) : session_(session) {}

  absl::Status Greet();
  absl::Status Run();
  void MakeSafe();

 private:
  // The lines in the history are numbered from first_ up to this.
  [[nodiscard]] std::int64_t end() const { return first_ + std::ssize(history_); }
  [[nodiscard]] const SpooledLine& At(std::int64_t number) const {
    return history_[number - first_];
  }
  void Queue(SpooledLine line);
  // Our own commands have the place of the job's last.
  void Queue(std::string command) {
    Queue({std::move(command), history_.empty() ? Place{} : history_.back().place});
  }
  absl::Status Send(std::int64_t number) {
    return session_.link.Write(Framed(number, At(number).text));
  }

  absl::Status Flush(Clock::time_point deadline = Clock::time_point::max());
  absl::Status AwaitRest();
  absl::Status Exchange(Clock::time_point deadline);
  absl::Status GoBack(std::int64_t number);
  absl::StatusOr<MarlinReply> Listen(std::chrono::milliseconds wait);
  [[nodiscard]] absl::Status FaultIn(const MarlinReply& reply) const;
  absl::Status Obey(Request request);
  [[nodiscard]] Clock::duration Patience() const;

  const Session& session_;
  std::deque<SpooledLine> history_;
  std::int64_t first_ = 1;
  std::int64_t next_ = 1;
  std::int64_t furthest_resend_ = 0;
  int fruitless_resends_ = 0;
  std::string heard_;
  bool heard_position_ = false;
  bool paused_ = false;
  bool stopping_ = false;
  bool greeted_ = false;
};

absl::Status MarlinHost::Obey(Request request) {
  if (request == Request::kCancel && !stopping_)
    return absl::CancelledError("the job is cancelled");
  if (request == Request::kPause && !paused_)
    session_.monitor.Tell("paused; the machine finishes the moves that it holds");
  if (request == Request::kResume && paused_) session_.monitor.Tell("resumed");
  if (request == Request::kPause || request == Request::kResume)
    paused_ = request == Request::kPause;
  return absl::OkStatus();
}

absl::Status MarlinHost::FaultIn(const MarlinReply& reply) const {
  if (reply.kind == Kind::kFault) return absl::AbortedError("the machine has stopped: " + heard_);
  if (reply.kind == Kind::kUnknownMove && greeted_) {
    return absl::AbortedError("the machine has dropped a move; if it has no arcs, add --no-arcs: " +
                              heard_);
  }
  // Start and end code may retract a cold nozzle, and nothing is lost by that.
  if (reply.kind == Kind::kNoExtrusion && next_ > first_ && Prints(At(next_ - 1).text))
    return absl::AbortedError("the machine would print without filament: " + heard_);
  return absl::OkStatus();
}

// Deals with what may come at any time.
absl::StatusOr<MarlinReply> MarlinHost::Listen(std::chrono::milliseconds wait) {
  absl::StatusOr<std::optional<std::string>> line = session_.link.ReadLine(wait);
  if (!line.ok()) return line.status();
  heard_ = line->value_or("");
  const MarlinReply reply = MarlinReply::Parse(heard_);
  if (!reply.temperatures.empty()) session_.monitor.SetTemperatures(reply.temperatures);
  if (heard_.find("X:") != std::string::npos) heard_position_ = true;
  if (reply.kind == Kind::kNotice || reply.kind == Kind::kNoExtrusion)
    session_.monitor.Tell("the machine says: " + heard_);
  if (absl::Status status = FaultIn(reply); !status.ok() && !stopping_) return status;
  if (reply.kind == Kind::kReset && greeted_) {
    greeted_ = false;
    return absl::AbortedError("the machine has restarted, and lost its position");
  }
  absl::Status status = Obey(TakeRequest());
  if (reply.kind == Kind::kPause) status.Update(Obey(Request::kPause));
  if (reply.kind == Kind::kResume) status.Update(Obey(Request::kResume));
  if (reply.kind == Kind::kCancel) status.Update(Obey(Request::kCancel));
  if (!status.ok()) return status;
  return reply;
}

// Opening the port may restart the board, which then hears nothing for a while.
absl::Status MarlinHost::Greet() {
  const Clock::time_point give_up = Clock::now() + session_.options.timeout;
  Clock::time_point again;
  Clock::time_point settled = Clock::time_point::max();
  for (Clock::time_point now = Clock::now(); now < settled; now = Clock::now()) {
    if (now > give_up) return NoAnswer();
    if (now > again) {
      if (absl::Status status = session_.link.Write(Framed(0, "M110 N0")); !status.ok())
        return status;
      again = now + 1s;
      settled = Clock::time_point::max();
    }
    const absl::StatusOr<MarlinReply> reply = Listen(10ms);
    if (!reply.ok()) return reply.status();
    // The "ok" after a Resend is not one for our line.
    if (reply->kind == Kind::kResend || reply->kind == Kind::kReset) again = Clock::now() + 50ms;
    if (reply->kind == Kind::kOk) settled = Clock::now() + 100ms;
    if (reply->kind == Kind::kOk && again > settled) again = Clock::time_point::max();
  }
  greeted_ = true;
  return absl::OkStatus();
}

void MarlinHost::Queue(SpooledLine line) {
  history_.push_back(std::move(line));
  for (; history_.size() > kHistoryLines && first_ < next_; ++first_) history_.pop_front();
}

absl::Status MarlinHost::Run() {
  Clock::time_point polled = Clock::now();
  while (true) {
    while (paused_) {
      if (const absl::StatusOr<MarlinReply> reply = Listen(50ms); !reply.ok())
        return reply.status();
    }
    absl::StatusOr<std::optional<SpooledLine>> line = session_.NextCommand();
    if (!line.ok()) return line.status();
    if (!*line) break;
    Queue(**std::move(line));
    if (session_.monitor.is_live() && Clock::now() > polled + 5s) {
      polled = Clock::now();
      Queue("M105");
    }
    if (absl::Status status = Flush(); !status.ok()) return status;
  }
  return AwaitRest();
}

// An "ok" may be a late one for another line. The position can only come once all before has run.
absl::Status MarlinHost::AwaitRest() {
  constexpr int kMostQuestions = 10;
  Queue("M400");
  absl::Status status = Flush();
  heard_position_ = false;
  for (int asked = 0; status.ok() && !heard_position_ && asked < kMostQuestions; ++asked) {
    if (next_ == end()) Queue("M114");
    status = Flush();
    const Clock::time_point until = Clock::now() + 500ms;
    while (status.ok() && !heard_position_ && next_ == end() && Clock::now() < until) {
      const absl::StatusOr<MarlinReply> reply = Listen(10ms);
      status = reply.ok() && reply->kind == Kind::kResend ? GoBack(reply->number) : reply.status();
    }
  }
  return status;
}

absl::Status MarlinHost::Flush(Clock::time_point deadline) {
  absl::Status status;
  while (status.ok() && next_ < end()) status = Exchange(deadline);
  return status;
}

// A line that is not a plain move may run a long routine, and a move waits for those before it.
Clock::duration MarlinHost::Patience() const {
  const std::string_view command = At(next_).text;
  const bool is_move =
      command.size() > 2 && command[0] == 'G' && command[1] <= '3' && command[2] == ' ';
  const std::chrono::duration<double> held(At(next_).place.time_s - history_.front().place.time_s);
  const std::chrono::duration<double, std::milli> dwell(At(next_).dwell());
  return session_.options.timeout * (is_move ? 1 : kTimeoutsPerRoutine) +
         std::chrono::duration_cast<Clock::duration>(
             std::min<std::chrono::duration<double>>(held + dwell, 240h));
}

absl::Status MarlinHost::Exchange(Clock::time_point deadline) {
  const Clock::time_point sent_at = Clock::now();
  const Clock::duration patience = Patience();
  const std::int64_t number = next_++;
  absl::Status status = Send(number);
  Clock::duration delay = 500ms;
  Clock::time_point ask_at = sent_at + delay;
  while (status.ok()) {
    const absl::StatusOr<MarlinReply> reply = Listen(20ms);
    if (!reply.ok()) return reply.status();
    if (reply->kind == Kind::kResend) return GoBack(reply->number);
    // A late answer to an M105 is not one to this line, unless nothing else came after it.
    const bool is_late =
        !reply->temperatures.empty() && next_ == number + 1 && At(number).text[0] == 'G';
    if (reply->kind == Kind::kOk && !is_late) {
      session_.monitor.Acknowledge(At(number).place);
      break;
    }
    const Clock::time_point now = Clock::now();
    if (now > deadline) return absl::DeadlineExceededError("");
    if (std::min(session_.link.silence(), now - sent_at) > patience)
      return absl::UnavailableError("the machine has stopped answering");
    // Marlin says that it is busy every two seconds.
    if (reply->kind == Kind::kBusy) ask_at = now + 3s;
    if (now < ask_at && reply->kind != Kind::kIdle) continue;
    if (next_ == end()) history_.push_back({"M105", history_.back().place});
    status = Send(next_++);
    delay = std::min<Clock::duration>(3 * delay, 60s);
    ask_at = now + delay;
  }
  return status;
}

// Lines that were on their way bring more requests, so those are waited out first.
absl::Status MarlinHost::GoBack(std::int64_t number) {
  for (Clock::time_point until = Clock::now() + 300ms; Clock::now() < until;) {
    const absl::StatusOr<MarlinReply> reply = Listen(2ms);
    if (!reply.ok()) return reply.status();
    if (reply->kind == Kind::kResend) number = reply->number;
    if (reply->kind == Kind::kOk) until = std::min(until, Clock::now() + 10ms);
  }
  fruitless_resends_ = number > furthest_resend_ && number <= end() ? 0 : fruitless_resends_ + 1;
  if (fruitless_resends_ > kMostFruitlessResends) {
    return absl::AbortedError(fmt::format(
        "the machine keeps asking for line {} again; check the cable and --baud", number));
  }
  if (number < first_ || number > end()) {
    // The request was damaged too. The line that we send again brings a new one.
    next_ = std::max(first_, next_ - 1);
    return absl::OkStatus();
  }
  furthest_resend_ = std::max(furthest_resend_, number);
  if (number > first_) session_.monitor.Acknowledge(At(number - 1).place);
  next_ = number;
  return absl::OkStatus();
}

void MarlinHost::MakeSafe() {
  if (!greeted_) return;
  stopping_ = true;
  // Marlin acts on this one at once, and gives up waiting for heat or for the operator.
  if (next_ > first_ && At(next_ - 1).text[0] == 'M') session_.link.Write("M108\n").IgnoreError();
  const Place reached = session_.monitor.acknowledged();
  history_.resize(next_ - first_);
  for (std::string& command : CommandsThatTurnOff(session_.job)) Queue(std::move(command));
  // What is not answered in time still goes out, to wait in the machine's buffer.
  if (!Flush(Clock::now() + 3s).ok()) {
    while (next_ < end() && Send(next_++).ok()) {
    }
    session_.monitor.Tell("the machine has not confirmed that its heaters are off; check them");
  }
  session_.monitor.Acknowledge(reached);
}

}  // namespace

absl::Status RunOnMarlin(const Session& session) {
  MarlinHost host(session);
  absl::Status status = host.Greet();
  if (status.ok()) status = host.Run();
  if (!status.ok()) host.MakeSafe();
  return status;
}

}  // namespace glidepath::gateway
