// Shows a job's progress, and records what the machine has acknowledged.
#pragma once

#include <condition_variable>
#include <filesystem>
#include <mutex>
#include <string>
#include <string_view>
#include <thread>

#include "absl/status/status.h"
#include "client/gateway/job_spool.h"

namespace glidepath::gateway {

struct JobFacts {
  std::string document;
  std::string device;
  std::uint64_t commands = 0;
  double duration_s = 0;
  bool is_restarted = false;
  std::filesystem::path checkpoint;  // Empty for none.
};

// It works on a thread of its own, so that a slow disk or terminal cannot starve the machine.
class Monitor {
 public:
  explicit Monitor(JobFacts facts) : facts_(std::move(facts)) {}

  // Fails if the checkpoint cannot be written.
  absl::Status Start();
  // `outcome` is "done", "cancelled" or "stopped".
  void Finish(std::string_view outcome);

  void Acknowledge(const Place& place);
  void SetTemperatures(std::string_view report);
  // A line for the operator. The text may be the machine's.
  void Tell(std::string_view message);

  [[nodiscard]] Place acknowledged() const;
  [[nodiscard]] bool is_live() const { return is_live_; }

 private:
  void Update(std::string_view outcome);
  absl::Status Record(const Place& place, std::string_view outcome);

  JobFacts facts_;
  bool is_live_ = false;  // Whether progress is redrawn on a terminal.
  int last_percent_ = -1;
  std::string recorded_;
  bool told_of_disk_ = false;
  mutable std::mutex mutex_;  // For the three below.
  Place acknowledged_;
  std::string temperatures_;
  std::string messages_;
  std::condition_variable_any wake_;
  std::jthread thread_;
};

}  // namespace glidepath::gateway
