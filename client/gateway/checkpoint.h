// The record of how far a machine has come with a job, for after a power loss.
#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "client/gateway/job_spool.h"

namespace glidepath::gateway {

struct JobFacts {
  std::string document;
  std::string device;
  std::uint64_t commands = 0;
  double duration_s = 0;
  bool is_restarted = false;
};

// Not thread-safe.
class Checkpoint {
 public:
  explicit Checkpoint(std::filesystem::path path) : path_(std::move(path)) {}

  // Each device has one, so that the last job on it can be found. This makes its folder.
  static std::filesystem::path PathFor(std::string_view device);

  // Leaves the record of an earlier job as it is.
  [[nodiscard]] absl::Status CheckWritable() const;
  // Replaces the file whole, and flushes it to the disk. An earlier job's record stays until the
  // machine has taken a command of this one.
  absl::Status Record(const JobFacts& job, const Place& place, std::string_view outcome);

  // The machine's Z when `document` stopped. Fails with INVALID_ARGUMENT if that is not recorded.
  [[nodiscard]] absl::StatusOr<double> StoppedHeight(std::string_view document) const;

  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  [[nodiscard]] std::string part() const { return path_.string() + ".part"; }
  [[nodiscard]] absl::Status WritePart(std::string_view text) const;
  [[nodiscard]] absl::Status Failure() const;

  std::filesystem::path path_;
  std::string recorded_;
};

}  // namespace glidepath::gateway
