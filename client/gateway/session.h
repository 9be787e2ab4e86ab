// What a protocol works with while it runs one job on one machine.
#pragma once

#include <chrono>
#include <optional>

#include "absl/status/statusor.h"
#include "client/gateway/job_spool.h"
#include "client/gateway/link.h"
#include "client/gateway/monitor.h"

namespace glidepath::gateway {

struct SessionOptions {
  // How long the machine may be silent, beyond the time of the motion that it holds.
  std::chrono::milliseconds timeout = std::chrono::seconds(30);
  bool homes = false;            // Whether to home grbl first.
  bool trusts_position = false;  // Whether to run a grbl that cannot home.
};

// Homing, levelling and macros may be silent for this many timeouts.
inline constexpr int kTimeoutsPerRoutine = 20;

inline absl::Status NoAnswer() {
  return absl::UnavailableError(
      "the machine does not answer; check the device, --baud and --target");
}

struct Session {
  // The job's next command. Messages on the way go to the operator.
  [[nodiscard]] absl::StatusOr<std::optional<SpooledLine>> NextCommand() const {
    while (true) {
      absl::StatusOr<std::optional<SpooledLine>> line = job.Next();
      if (!line.ok() || !*line || !(*line)->is_message()) return line;
      monitor.Tell((*line)->text);
    }
  }

  Link& link;
  JobSpool& job;
  Monitor& monitor;
  SessionOptions options;
};

// These return when the machine has finished moving. They fail with CANCELLED at the operator's
// request, and otherwise with what the machine said; either way they first try to make it safe.
absl::Status RunOnMarlin(const Session& session);
absl::Status RunOnGrbl(const Session& session);

}  // namespace glidepath::gateway
