// Marlin's protocol: one line at a time, each with a number and a checksum.
//
// The firmware takes only the number after its last, and asks for that one again otherwise. So a
// numbered line cannot run twice or out of turn, whatever we make of the answers. When an "ok" is
// late we send M105, whose answer is unlike any other and shows that all before it has been run.
//
// There is one gap. A line that loses its number on the wire is run unchecked, and its number is
// asked for later. Then M114 shows whether the move was made.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "client/gateway/gateway.h"
#include "client/gateway/marlin/marlin_reply.h"

namespace glidepath::gateway {

// With its line number, checksum and newline.
std::string Framed(std::int64_t number, std::string_view command);

// Delivers lines once and in order, and tells the session's backlog of the answers. The firmware's
// last line number must be 0 at the start. The link and the session must outlive it.
class NumberedLines {
 public:
  NumberedLines(Link& link, Session& session) : link_(link), session_(session) {}

  void Queue(SpooledLine line) { waiting_.push_back(std::move(line)); }
  // Sends a command at once and with no number, which is how Marlin acts on it out of turn.
  absl::Status Interrupt(const std::string& command);
  // Drops every line that has not been sent, and delivers these. They may run more than once.
  void Abandon(std::vector<std::string> closing_commands);
  // Sends what is waiting without a pause for answers, to a machine that gives none.
  void SendBlind();

  // Sends a line if one is due, and reads one reply if one comes. A firmware that has paused
  // itself owes no answers.
  absl::StatusOr<MarlinReply> Attend(bool is_paused);

  // For firmware that refuses a line with a checksum and no number. It asks for answered lines
  // only when it has dropped their moves, as after a crash.
  void TrustResends() { trusts_resends_ = true; }

  // Whether every line has been answered.
  [[nodiscard]] bool idle() const {
    return unanswered_.empty() && waiting_.empty() && next_ == end() && !refusal_ && !doubted_;
  }
  // The line that the firmware is working on, or null.
  [[nodiscard]] const SpooledLine* current() const {
    return unanswered_.empty() ? nullptr : &unanswered_.front().line;
  }

 private:
  static constexpr std::int64_t kNoNumber = -1;

  struct Numbered {
    SpooledLine line;
    bool had_ok = false;  // With no complaint, since it was last sent.
  };
  struct Unanswered {
    std::int64_t number;
    SpooledLine line;
  };
  // The replies to damaged lines, gathered until no more come.
  struct Refusal {
    std::int64_t number = 0;
    int errors = 0;
    int resends = 0;
    int unknowns = 0;
    int oks = 0;
    Clock::time_point over_at;
  };

  // The lines in the history are numbered from first_ up to this.
  [[nodiscard]] std::int64_t end() const { return first_ + std::ssize(history_); }
  Numbered& At(std::int64_t number) { return history_[number - first_]; }

  absl::Status SendWhatIsDue(bool is_paused);
  [[nodiscard]] bool MayStillRun(const SpooledLine& line, Seconds waited) const;
  absl::Status SendNext();
  absl::Status Hear(const MarlinReply& reply);
  void HearRefusal(const MarlinReply& reply);
  void HearOk(const MarlinReply& reply);
  void AnswerFirst(bool is_own_ok);
  absl::Status GoBack();
  absl::Status Doubt(std::int64_t number);
  absl::Status Judge();

  Link& link_;
  Session& session_;
  std::deque<SpooledLine> waiting_;  // These have no numbers yet.
  std::deque<Numbered> history_;
  std::int64_t first_ = 1;
  std::int64_t next_ = 1;
  std::deque<Unanswered> unanswered_;
  Clock::time_point active_at_;  // When the first of them was sent, or was said to be under way.
  Clock::time_point ask_at_;
  Seconds ask_after_ = {};
  // What the firmware has said of the first of them.
  bool was_unknown_ = false;
  bool was_busy_ = false;

  std::optional<Refusal> refusal_;
  std::int64_t requested_ = 0;  // The number last asked for, and how often in a row.
  int times_requested_ = 0;
  std::int64_t furthest_request_ = 0;
  int fruitless_refusals_ = 0;
  std::optional<SpooledLine> doubted_;
  std::optional<Coordinates> reported_;
  int questions_ = 0;

  std::optional<std::vector<std::string>> closing_commands_;
  std::int64_t planner_blocks_ = 0;  // The most that it has said are free.
  bool marks_temperatures_ = false;  // Whether M105's "ok" has them on its line.
  bool has_keepalive_ = false;       // Whether it says "busy" during any long command.
  bool trusts_resends_ = false;
};

}  // namespace glidepath::gateway
