#include "client/gateway/monitor.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <system_error>
#include <utility>

#include "client/clock_time.h"
#include "planner/model/json_text.h"
#include "planner/model/text.h"

namespace glidepath::gateway {
namespace {

// A terminal that has gone must not end the job.
void Print(const std::string& text) { static_cast<void>(std::fputs(text.c_str(), stderr)); }

}  // namespace

absl::Status Monitor::Start() {
  is_live_ = isatty(STDERR_FILENO) != 0;
  if (absl::Status status = Record({}, "running"); !status.ok()) return status;
  thread_ = std::jthread([this](const std::stop_token& stop) {
    while (!stop.stop_requested()) {
      Update("running");
      std::unique_lock lock(mutex_);
      wake_.wait_for(lock, stop, std::chrono::seconds(1), [this] { return !messages_.empty(); });
    }
  });
  return absl::OkStatus();
}

void Monitor::Finish(std::string_view outcome) {
  thread_ = {};
  Update(outcome);
  if (is_live_) Print("\n");
}

void Monitor::Acknowledge(const Place& place) {
  const std::lock_guard lock(mutex_);
  acknowledged_ = place;
}

Place Monitor::acknowledged() const {
  const std::lock_guard lock(mutex_);
  return acknowledged_;
}

void Monitor::SetTemperatures(std::string_view report) {
  const std::lock_guard lock(mutex_);
  temperatures_ = PrintableText(report.substr(0, std::min<std::size_t>(32, report.find(" @"))));
}

void Monitor::Tell(std::string_view message) {
  constexpr std::size_t kMostBytes = std::size_t{64} * 1024;
  const std::lock_guard lock(mutex_);
  if (messages_.size() < kMostBytes)
    messages_ += fmt::format("glidepath: {}\n", PrintableText(message));
  wake_.notify_one();
}

void Monitor::Update(std::string_view outcome) {
  std::unique_lock lock(mutex_);
  const Place place = acknowledged_;
  const std::string temperatures = temperatures_;
  std::string text = std::exchange(messages_, "");
  lock.unlock();

  if (const absl::Status status = Record(place, outcome);
      !status.ok() && !std::exchange(told_of_disk_, true)) {
    text += fmt::format("glidepath: warning: {}\n", PrintableText(MessageOf(status)));
  }
  const double done_s = outcome == "done" ? facts_.duration_s : place.time_s;
  const int percent = outcome == "done" || facts_.duration_s <= 0
                          ? 100
                          : static_cast<int>(100 * done_s / facts_.duration_s);
  const std::string progress =
      fmt::format("{:3}%, {} left, line {}{}{}", percent, ClockTime(facts_.duration_s - done_s),
                  place.source, place.layer > 0 ? fmt::format(", layer {}", place.layer) : "",
                  temperatures.empty() ? "" : ", " + temperatures);
  if (is_live_) {
    text = "\r\x1b[K" + text + progress;
  } else if (std::exchange(last_percent_, percent) != percent) {
    text += "glidepath: " + progress + "\n";
  }
  Print(text);
}

// The file is replaced whole, and reaches the disk, since it is for after a power loss.
absl::Status Monitor::Record(const Place& place, std::string_view outcome) {
  if (facts_.checkpoint.empty()) return absl::OkStatus();
  const std::string json = fmt::format(
      R"({{"version": 1, "document": {}, "device": {}, "outcome": "{}", "restarted": {}, "commands": {}, "acknowledged": {}, "source": {}, "layer": {}, "time_s": {}}})"
      "\n",
      JsonString(PrintableText(facts_.document)), JsonString(PrintableText(facts_.device)), outcome,
      facts_.is_restarted, facts_.commands, place.command, place.source, place.layer, place.time_s);
  if (json == recorded_) return absl::OkStatus();
  const std::string part = facts_.checkpoint.string() + ".part";
  const int file = open(part.c_str(), O_WRONLY | O_CREAT | O_TRUNC | O_CLOEXEC, 0666);
  const bool written = file >= 0 && write(file, json.data(), json.size()) == std::ssize(json) &&
                       fsync(file) == 0 &&
                       std::rename(part.c_str(), facts_.checkpoint.c_str()) == 0;
  const std::string cause = std::generic_category().message(errno);
  if (file >= 0) close(file);
  if (!written) {
    unlink(part.c_str());
    return absl::InternalError(
        fmt::format("cannot write the checkpoint {}: {}", facts_.checkpoint.string(), cause));
  }
  recorded_ = json;
  return absl::OkStatus();
}

}  // namespace glidepath::gateway
