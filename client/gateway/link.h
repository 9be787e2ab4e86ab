// The line to a machine's firmware: a serial port, or TCP.
#pragma once

#include <algorithm>
#include <chrono>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"

namespace glidepath::gateway {

using Clock = std::chrono::steady_clock;
using Seconds = std::chrono::duration<double>;

// A span of years, as a job's dwell may ask for, would overflow the clock.
inline Clock::time_point After(Seconds span, Clock::time_point start = Clock::now()) {
  return start + std::chrono::duration_cast<Clock::duration>(std::min(span, Seconds(1e8)));
}

class Link {
 public:
  // `device` is a path, or HOST:PORT with or without "tcp://".
  static absl::StatusOr<std::unique_ptr<Link>> Open(const std::string& device, int baud);
  Link(const Link&) = delete;
  Link& operator=(const Link&) = delete;
  ~Link();

  absl::Status Write(std::string_view bytes);
  // The next line that is not empty, without its end, or nothing if none comes in time.
  absl::StatusOr<std::optional<std::string>> ReadLine(std::chrono::milliseconds wait);

  [[nodiscard]] Clock::duration silence() const { return Clock::now() - heard_at_; }

 private:
  explicit Link(int file) : file_(file) {}

  std::optional<std::string> TakeLine();

  int file_;
  std::string received_;
  Clock::time_point heard_at_ = Clock::now();
};

}  // namespace glidepath::gateway
