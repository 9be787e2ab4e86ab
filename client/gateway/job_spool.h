// A whole job's commands on disk, so that a running machine needs no network.
#pragma once

#include <cstdint>
#include <cstdio>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "absl/status/statusor.h"
#include "client/gateway/position_tracker.h"
#include "planner/model/dialect.h"

namespace glidepath::gateway {

// The point in a job before one of its lines.
struct JobPoint {
  std::uint32_t source = 0;
  std::uint32_t layer = 0;
  double time_s = 0;                     // When the motion before it is done.
  std::optional<double> height_mm = {};  // The machine's Z then. A preamble's is not known.
};

// A line of the job, or with only its text, a command of the gateway's own.
struct SpooledLine {
  [[nodiscard]] bool is_message() const { return text.starts_with('('); }
  [[nodiscard]] bool is_from_job() const { return command > 0; }
  // For messages: "'G1 X5' of line 7".
  [[nodiscard]] std::string Description() const;

  std::string text;  // A command without comments, or a message for the operator in parentheses.
  std::uint64_t command = 0;  // Counts the job's commands from 1.
  JobPoint before = {};
  JobPoint after = {};
  Motion motion = {};  // The session fills this in.
};

// Gives a command as the firmware must get it, or says why that cannot take it. The number is the
// command's, in its job. An empty result is left out.
using CommandFilter = absl::StatusOr<std::string> (*)(std::string_view command,
                                                      std::uint64_t number);

// Add every line, then Finish(), then read.
class JobSpool {
 public:
  // The file has no name, and is in $TMPDIR or /tmp. Without a filter, commands stay as they are.
  static absl::StatusOr<JobSpool> Create(Dialect firmware, CommandFilter filter);

  // Fails with FAILED_PRECONDITION for a line that the firmware could not take.
  absl::Status Add(std::string_view line, const JobPoint& before);
  absl::Status Finish(double duration_s);

  absl::StatusOr<std::optional<SpooledLine>> Next();
  // Visits every command, and goes back to the start. The first failure ends it.
  absl::Status ForEach(const std::function<absl::Status(const SpooledLine&)>& visit);

  [[nodiscard]] std::uint64_t commands() const { return commands_; }
  [[nodiscard]] const std::string& first_command() const { return first_command_; }

 private:
  using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

  JobSpool(File file, Dialect firmware, CommandFilter filter)
      : file_(std::move(file)), firmware_(firmware), filter_(filter) {}

  absl::Status Append(std::string text, std::uint64_t command, const JobPoint& before);
  absl::Status WriteLatest(const JobPoint& after);
  absl::Status Rewind();

  File file_;
  Dialect firmware_;
  CommandFilter filter_;
  std::uint64_t commands_ = 0;
  std::string first_command_;
  SpooledLine latest_;  // It is written once the point after it is known.
};

}  // namespace glidepath::gateway
