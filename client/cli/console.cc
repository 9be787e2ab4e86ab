#include "client/cli/console.h"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <utility>

#include "client/clock_time.h"
#include "planner/base/text.h"

namespace glidepath::cli {
namespace {

using std::chrono::milliseconds;

constexpr std::string_view kEraseLine = "\r\x1b[K";

// A message that cannot be written is no reason to give up the work.
void Put(std::string_view text) {
  static_cast<void>(std::fwrite(text.data(), 1, text.size(), stderr));
}

bool IsTerminal() {
  const char* const kind = std::getenv("TERM");
  return isatty(STDERR_FILENO) == 1 && (kind == nullptr || std::string_view(kind) != "dumb");
}

// A line that wraps cannot be erased.
std::size_t UsableColumns() {
  winsize size = {};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col - 1 : 79;
}

// Where the share is not known, a block goes round.
std::string Bar(std::optional<double> share, std::size_t tick) {
  constexpr std::size_t kWidth = 30;
  std::string bar(kWidth, ' ');
  if (!share) {
    for (std::size_t i = 0; i < 3; ++i) bar[(tick + i) % kWidth] = '=';
    return "[" + bar + "]";
  }
  const double done = std::clamp(*share, 0.0, 1.0);
  std::fill_n(bar.begin(), static_cast<std::size_t>(done * kWidth), '=');
  return fmt::format("[{}] {:3}%", bar, static_cast<int>(100 * done));
}

}  // namespace

Console::Console(bool wants_bar) {
  if (wants_bar && IsTerminal())
    painter_ = std::jthread([this](const std::stop_token& stop) { KeepDrawing(stop); });
}

void Console::Say(std::string_view text) {
  const std::lock_guard lock(mutex_);
  if (text.empty()) return;
  Erase();
  Put(text);
}

void Console::Show(std::string_view stage, std::optional<double> share) {
  const std::lock_guard lock(mutex_);
  stage_ = stage;
  share_ = share;
}

void Console::Hide() {
  const std::lock_guard lock(mutex_);
  stage_.clear();
  Erase();
}

void Console::Erase() {
  if (std::exchange(is_drawn_, false)) Put(kEraseLine);
}

void Console::KeepDrawing(const std::stop_token& stop) {
  std::condition_variable_any pause;
  std::unique_lock lock(mutex_);
  for (std::size_t tick = 0;; ++tick) {
    pause.wait_for(lock, stop, milliseconds(tick == 0 ? 300 : 100), [] { return false; });
    if (stop.stop_requested()) return;
    if (stage_.empty()) continue;
    const std::chrono::duration<double> spent = std::chrono::steady_clock::now() - start_;
    const std::string line =
        fmt::format("{:<9}{} {}", stage_, Bar(share_, tick), ClockTime(spent.count()));
    Put(std::string(kEraseLine) + line.substr(0, UsableColumns()));
    is_drawn_ = true;
  }
}

ExitStatus Fail(const absl::Status& status, Listener& listener) {
  // A closed pipe has no message: the reader has what it wanted.
  if (!status.message().empty() || !absl::IsCancelled(status))
    listener.Say(fmt::format("glidepath: error: {}\n", PrintableText(MessageOf(status))));
  return absl::IsInvalidArgument(status) ? kWrongUsage : kFailure;
}

ExitStatus Fail(const absl::Status& status) {
  Console console(false);
  return Fail(status, console);
}

}  // namespace glidepath::cli
