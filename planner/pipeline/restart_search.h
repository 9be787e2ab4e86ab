// Finds the operation that a restarted job begins with.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "planner/model/operation_sink.h"
#include "planner/motion/operation_clock.h"
#include "planner/pipeline/pass.h"

namespace glidepath {

// It takes passes of its own, because a line may lie in a subroutine, and a time needs a plan.
class RestartSearch final : private OperationSink {
 public:
  // The input and the options, which have a restart, must outlive the search.
  RestartSearch(const Input& input, const JobOptions& options) : input_(input), options_(options) {}

  // Returns whether there is more to do. Fails with INVALID_ARGUMENT if the job ends before the
  // point. A faulty document is left for the first pass to report.
  absl::StatusOr<bool> Step();

  // How many operations come before the point.
  [[nodiscard]] std::optional<std::uint64_t> skipped() const { return found_; }

 private:
  void Add(const Operation& operation, bool is_planned) override;
  std::vector<MoveEnd>* move_ends() override { return &clock_.move_ends(); }
  void Visit(const Operation& operation, double end_s);

  const Input& input_;
  const JobOptions& options_;
  Diagnostics diagnostics_;
  Timeline unused_;
  OperationClock clock_;
  std::unique_ptr<Pass> pass_;
  bool timing_ = false;
  std::uint64_t visited_ = 0;
  std::uint64_t line_start_ = 0;  // The first operation of the latest source.
  Source latest_source_ = 0;
  Source found_source_ = 0;
  std::uint32_t layers_ = 0;
  std::optional<std::uint64_t> found_;
};

}  // namespace glidepath
