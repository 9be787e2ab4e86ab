#include "client/gateway/monitor.h"

#include <fmt/core.h>
#include <unistd.h>

#include <cstdio>
#include <utility>

#include "client/clock_time.h"
#include "planner/model/text.h"

namespace glidepath::gateway {
namespace {

// A terminal that has gone must not end the job.
void Print(const std::string& text) { static_cast<void>(std::fputs(text.c_str(), stderr)); }

}  // namespace

absl::Status Monitor::Start() {
  is_live_ = isatty(STDERR_FILENO) != 0;
  if (absl::Status status = checkpoint_.CheckWritable(); !status.ok()) return status;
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

  if (const absl::Status status = checkpoint_.Record(facts_, place, outcome);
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

}  // namespace glidepath::gateway
