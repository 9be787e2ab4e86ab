// A whole job's commands on disk, so that a running machine needs no network.
#pragma once

#include <cstdint>
#include <cstdio>
#include <memory>
#include <optional>
#include <set>
#include <string>
#include <string_view>
#include <utility>

#include "absl/status/statusor.h"
#include "planner/model/dialect.h"

namespace glidepath::gateway {

// Where in the job a command is.
struct Place {
  std::uint64_t command = 0;  // Counts from 1.
  std::uint32_t source = 0;
  std::uint32_t layer = 0;
  double time_s = 0;                     // When the motion before it is done.
  std::optional<double> height_mm = {};  // The machine's Z then. A preamble's is not known.
};

struct SpooledLine {
  [[nodiscard]] bool is_message() const { return text.starts_with('('); }
  // G4's P, or 0.
  [[nodiscard]] double dwell() const;

  std::string text;  // A command without comments, or a message for the operator in parentheses.
  Place place;
};

// Add every line, then Rewind(), then read.
class JobSpool {
 public:
  // The file has no name, and is in $TMPDIR or /tmp.
  static absl::StatusOr<JobSpool> Create(Dialect firmware);

  // Fails with FAILED_PRECONDITION for a line that the firmware could not take.
  absl::Status Add(std::string_view line, Place place);
  absl::Status Rewind();
  absl::StatusOr<std::optional<SpooledLine>> Next();

  [[nodiscard]] std::uint64_t commands() const { return commands_; }
  [[nodiscard]] const std::string& first_command() const { return first_command_; }
  // Whether any command has this M code, or selects or heats the tool of this T.
  [[nodiscard]] bool Uses(char letter, int number) const {
    return used_.contains({letter, number});
  }

 private:
  using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

  JobSpool(File file, Dialect firmware) : file_(std::move(file)), firmware_(firmware) {}

  absl::Status AddCommand(std::string text, Place place);
  void NoteUses(std::string_view command);
  absl::Status Write(std::string_view text, const Place& place);

  File file_;
  Dialect firmware_;
  std::uint64_t commands_ = 0;
  std::string first_command_;
  std::set<std::pair<char, int>> used_;
};

}  // namespace glidepath::gateway
