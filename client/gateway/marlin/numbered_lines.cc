#include "client/gateway/marlin/numbered_lines.h"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "client/gateway/printer_commands.h"

namespace glidepath::gateway {
namespace {

constexpr std::size_t kHistoryLines = 100;
constexpr int kMostFruitlessRefusals = 100;
constexpr int kMostQuestions = 4;
constexpr std::size_t kStockPlannerBlocks = 15;
constexpr Seconds kFirstQuestionAfter(0.5);
// Marlin says that it is busy every two seconds.
constexpr Seconds kBusySpan(3);

bool AsksTemperatures(const SpooledLine& line) { return FirstCodeOf(line.text) == "M105"; }

// Whether running it a second time changes nothing that matters.
bool MayRunTwice(const SpooledLine& line) {
  constexpr double kTraceOfFilamentMm = 0.02;
  const Motion& motion = line.motion;
  if (motion.is_move()) {
    return motion.kind == Motion::Kind::kLine && !motion.is_relative &&
           std::abs(motion.filament_mm) <= kTraceOfFilamentMm;
  }
  const std::string code = FirstCodeOf(line.text);
  // Steps and offsets that add up, loading, macros, and the start of a loop.
  const bool is_macro = code.size() == 4 && code.starts_with("M81");
  return !is_macro &&
         !IsOneOf(code, {"G5", "G6", "G12", "G26", "G27", "M290", "M428", "M701", "M702", "M808"});
}

// Whether the firmware's position is `expected`, on the axes that tell the two ends of a move
// apart. Nothing if none does.
std::optional<bool> IsAt(const Coordinates& reported, const Coordinates& expected,
                         const Motion& motion) {
  constexpr double kRoundingMm = 0.011;
  std::optional<bool> is_there;
  // E is a sum of many roundings, so it decides only when no other axis moves.
  for (std::size_t axis = 0; axis < reported.size(); ++axis) {
    if (axis == kFilament && is_there.has_value()) break;
    if (!motion.from[axis] || !motion.to[axis]) continue;
    const double distance = std::abs(*motion.to[axis] - *motion.from[axis]);
    if (distance <= 2 * kRoundingMm) continue;
    const double tolerance = axis == kFilament ? std::max(kRoundingMm, distance / 4) : kRoundingMm;
    is_there = is_there.value_or(true) && reported[axis] &&
               std::abs(*reported[axis] - *expected[axis]) <= tolerance;
  }
  return is_there;
}

absl::Status CannotTell(const SpooledLine& line) {
  return absl::AbortedError(
      fmt::format("{} was damaged on its way, and the machine cannot tell whether it "
                  "has run it; check the cable",
                  line.Description()));
}

}  // namespace

std::string Framed(std::int64_t number, std::string_view command) {
  const std::string line = fmt::format("N{} {}", number, command);
  unsigned checksum = 0;
  for (const char byte : line) checksum ^= static_cast<unsigned char>(byte);
  return fmt::format("{}*{}\n", line, checksum);
}

absl::Status NumberedLines::Interrupt(const std::string& command) {
  active_at_ = Clock::now();
  ask_after_ = kBusySpan / 2;
  ask_at_ = After(ask_after_);
  unanswered_.push_back({kNoNumber, {command}});
  return link_.Write(command + "\n");
}

void NumberedLines::Abandon(std::vector<std::string> closing_commands) {
  history_.resize(next_ - first_);
  waiting_.clear();
  doubted_.reset();
  fruitless_refusals_ = 0;
  for (const std::string& command : closing_commands) Queue({command});
  closing_commands_ = std::move(closing_commands);
}

void NumberedLines::SendBlind() {
  for (const SpooledLine& line : waiting_) link_.Write(Framed(next_++, line.text)).IgnoreError();
}

absl::StatusOr<MarlinReply> NumberedLines::Attend(bool is_paused) {
  absl::Status status = refusal_ && Clock::now() > refusal_->over_at ? GoBack() : absl::OkStatus();
  if (status.ok() && !refusal_) status = SendWhatIsDue(is_paused);
  if (!status.ok()) return status;
  absl::StatusOr<std::optional<std::string>> line =
      link_.ReadLine(refusal_ ? kListeningTime / 4 : kListeningTime);
  if (!line.ok()) return line.status();
  MarlinReply reply = MarlinReply::Parse(line->value_or(""));
  // M118 sends the job's own words back, and they may be "ok" or "Error".
  const bool is_echo = *line && current() != nullptr && FirstCodeOf(current()->text) == "M118" &&
                       current()->text.ends_with(" " + reply.text) && !reply.text.starts_with("//");
  if (is_echo) reply = {reply.text};
  if (status = Hear(reply); !status.ok()) return status;
  return reply;
}

absl::Status NumberedLines::SendWhatIsDue(bool is_paused) {
  const Clock::time_point now = Clock::now();
  if (unanswered_.empty()) {
    if (doubted_ && next_ == end()) {
      if (absl::Status status = Judge(); !status.ok()) return status;
    }
    if (next_ == end() && waiting_.empty()) return absl::OkStatus();
    if (next_ == end()) {
      history_.push_back({std::move(waiting_.front())});
      waiting_.pop_front();
    }
    active_at_ = now;
    ask_after_ = kFirstQuestionAfter;
    ask_at_ = After(ask_after_);
    return SendNext();
  }
  const SpooledLine& line = unanswered_.front().line;
  if (is_paused || (AsksForOperator(FirstCodeOf(line.text)) && !has_keepalive_)) active_at_ = now;
  if (is_paused || now < ask_at_) return absl::OkStatus();
  // Reports of temperature may go on while a firmware that has given up drops every move.
  const Clock::duration waited = now - active_at_;
  if ((line.motion.is_move() ? waited : std::min(waited, link_.silence())) >
      PatienceFor(line, session_))
    return absl::UnavailableError("the machine has stopped answering");
  if (unanswered_.size() > 1 && MayStillRun(line, waited)) return absl::OkStatus();
  ask_after_ = std::min(3 * ask_after_, session_.options.timeout);
  ask_at_ = After(ask_after_);
  if (next_ == end()) history_.push_back({{"M105"}});
  return SendNext();
}

// The firmware reads no more once three or four lines wait, and would not see an M108 or an M112.
// So a line that may still be running gets one question behind it, and no more.
bool NumberedLines::MayStillRun(const SpooledLine& line, Seconds waited) const {
  if (waited < kBusySpan) return true;
  if (has_keepalive_ || was_busy_) return false;
  const std::string code = FirstCodeOf(line.text);
  if (line.motion.kind == Motion::Kind::kRoutine || IsOneOf(code, {"M109", "M190", "M191", "M303"}))
    return true;
  return waited.count() < session_.backlog.seconds() + (line.after.time_s - line.before.time_s);
}

absl::Status NumberedLines::SendNext() {
  for (; history_.size() > kHistoryLines && first_ < next_; ++first_) history_.pop_front();
  Numbered& numbered = At(next_);
  numbered.had_ok = false;
  unanswered_.push_back({next_, numbered.line});
  return link_.Write(Framed(next_++, numbered.line.text));
}

absl::Status NumberedLines::Hear(const MarlinReply& reply) {
  using Kind = MarlinReply::Kind;
  if (reply.kind == Kind::kLineError || reply.kind == Kind::kResend) {
    HearRefusal(reply);
  } else if (reply.kind == Kind::kOk && refusal_ && reply.temperatures.empty()) {
    // The rest of a line that was cut in two may still be on its way.
    if (++refusal_->oks >= std::max(refusal_->errors, refusal_->resends))
      refusal_->over_at = After(Seconds(0.02));
  } else if (reply.kind == Kind::kOk) {
    HearOk(reply);
  } else if (reply.kind == Kind::kUnknownCommand) {
    if (refusal_) ++refusal_->unknowns;
    was_unknown_ = !refusal_;
  } else if (reply.kind == Kind::kBusy || reply.kind == Kind::kAwaitsOperator) {
    active_at_ = Clock::now();
    ask_at_ = After(kBusySpan);
    was_busy_ = true;
    has_keepalive_ = has_keepalive_ || reply.temperatures.empty();
  } else if (reply.kind == Kind::kIdle) {
    ask_at_ = std::min(ask_at_, After(kFirstQuestionAfter));
  } else if (reply.kind == Kind::kPosition && current() != nullptr) {
    reported_ = reply.position;
    // Only then has the firmware read just the commands that the tracker has.
    const bool is_latest = !doubted_ && next_ == end() && waiting_.empty();
    if (is_latest && IsOneOf(FirstCodeOf(current()->text), {"G28", "G29", "G92", "M114"}))
      session_.position.Set(reply.position);
  }
  return absl::OkStatus();
}

void NumberedLines::HearRefusal(const MarlinReply& reply) {
  if (!refusal_) refusal_ = Refusal();
  ++(reply.kind == MarlinReply::Kind::kResend ? refusal_->resends : refusal_->errors);
  refusal_->number = reply.number;
  refusal_->over_at = After(Seconds(0.3));
  times_requested_ =
      std::exchange(requested_, reply.number) == reply.number ? times_requested_ + 1 : 1;
}

void NumberedLines::HearOk(const MarlinReply& reply) {
  const auto asks = [](const Unanswered& sent) { return AsksTemperatures(sent.line); };
  if (!reply.temperatures.empty()) {
    marks_temperatures_ = true;
    if (std::ranges::none_of(unanswered_, asks)) return;
    while (!asks(unanswered_.front())) AnswerFirst(/*is_own_ok=*/false);
    // Further answers to M105 follow at once, or have been lost.
    while (!unanswered_.empty() && asks(unanswered_.front())) AnswerFirst(/*is_own_ok=*/false);
    return;
  }
  if (marks_temperatures_) {
    if (std::ranges::all_of(unanswered_, asks)) return;
    while (asks(unanswered_.front())) AnswerFirst(/*is_own_ok=*/false);
  }
  if (unanswered_.empty()) return;
  AnswerFirst(/*is_own_ok=*/true);
  if (closing_commands_) return;
  planner_blocks_ = std::max(planner_blocks_, reply.free_blocks.value_or(0));
  if (reply.free_blocks >= 0) {
    session_.backlog.FinishAllBut(planner_blocks_ - *reply.free_blocks);
  } else if (planner_blocks_ == 0) {
    session_.backlog.FinishAllBut(kStockPlannerBlocks);
  }
}

void NumberedLines::AnswerFirst(bool is_own_ok) {
  const auto [number, line] = std::move(unanswered_.front());
  unanswered_.pop_front();
  active_at_ = Clock::now();
  ask_after_ = kFirstQuestionAfter;
  ask_at_ = After(ask_after_);
  was_busy_ = false;
  const bool was_unknown = std::exchange(was_unknown_, false);
  if (number >= first_ && number < end()) At(number).had_ok = is_own_ok && !was_unknown;
  session_.backlog.Take(line);
  // After M410 these end with their moves dropped, and not made.
  if (!was_unknown && !closing_commands_ &&
      IsOneOf(FirstCodeOf(line.text), {"M400", "G4", "G28", "G29"}))
    session_.backlog.FinishAll();
}

absl::Status NumberedLines::GoBack() {
  const Refusal refusal = *std::exchange(refusal_, std::nullopt);
  const std::int64_t number = refusal.number;
  const bool is_known = number >= first_ && number <= end();
  fruitless_refusals_ = is_known && number > furthest_request_ ? 0 : fruitless_refusals_ + 1;
  if (fruitless_refusals_ > kMostFruitlessRefusals) {
    return absl::AbortedError(fmt::format(
        "the machine keeps asking for line {} again; check the cable and --baud", number));
  }
  if (is_known) furthest_request_ = std::max(furthest_request_, number);

  // An "ok" beyond the refusals' own is for a line that was taken, or that ran without its number.
  std::erase_if(unanswered_, [number](const Unanswered& sent) {
    return sent.number >= number || sent.number == kNoNumber;
  });
  int other_oks = refusal.oks - std::max(refusal.errors, refusal.resends) - refusal.unknowns;
  for (; other_oks > 0 && !unanswered_.empty(); --other_oks) AnswerFirst(/*is_own_ok=*/false);
  if (other_oks > 0 && is_known && number < end()) At(number).had_ok = true;

  if (closing_commands_) {
    history_.clear();
    first_ = next_ = number;
    waiting_.clear();
    for (const std::string& command : *closing_commands_) Queue({command});
    return absl::OkStatus();
  }
  const auto may_have_run = [](const Numbered& sent) {
    return sent.had_ok && sent.line.is_from_job();
  };
  const bool is_in_doubt =
      is_known && !trusts_resends_ &&
      std::any_of(history_.begin() + (number - first_), history_.end(), may_have_run);
  if (!is_known || (is_in_doubt && times_requested_ < 2)) {
    // The request may have been damaged too. A line out of turn brings it again.
    unanswered_.clear();
    if (next_ == end()) history_.push_back({{"M105"}});
    return absl::OkStatus();
  }
  next_ = number;
  return is_in_doubt ? Doubt(number) : absl::OkStatus();
}

// The firmware has answered a line of the job, and has not counted it.
absl::Status NumberedLines::Doubt(std::int64_t number) {
  for (std::int64_t later = number + 1; later < end(); ++later) {
    if (At(later).had_ok && !MayRunTwice(At(later).line)) return CannotTell(At(later).line);
  }
  const SpooledLine line = At(number).line;
  if (!At(number).had_ok || !line.is_from_job()) return absl::OkStatus();
  if (!line.motion.is_move()) return MayRunTwice(line) ? absl::OkStatus() : CannotTell(line);
  // The lines after it were all refused, so their numbers are free again.
  for (; end() > number + 1; history_.pop_back()) waiting_.push_front(history_.back().line);
  At(number) = {{"M114"}};
  doubted_ = line;
  reported_.reset();
  questions_ = 1;
  return absl::OkStatus();
}

absl::Status NumberedLines::Judge() {
  const Motion& motion = doubted_->motion;
  const Coordinates reported = reported_.value_or(Coordinates());
  const std::optional<bool> has_run = IsAt(reported, motion.to, motion);
  if (has_run == true) {
    session_.backlog.Take(*doubted_);
    session_.monitor.Tell(fmt::format(
        "warning: line {} was run without its checksum; check the cable", doubted_->before.source));
  } else if (IsAt(reported, motion.from, motion) == true || (!has_run && MayRunTwice(*doubted_))) {
    waiting_.push_front(*doubted_);
  } else {
    if (!has_run || ++questions_ > kMostQuestions) return CannotTell(*doubted_);
    // The report may have been lost or damaged.
    reported_.reset();
    history_.push_back({{"M114"}});
    return absl::OkStatus();
  }
  doubted_.reset();
  return absl::OkStatus();
}

}  // namespace glidepath::gateway
