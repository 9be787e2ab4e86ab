// What a caller can ask of a job. Whatever is left unset is detected, or comes from the document.
#pragma once

#include <cstdint>
#include <optional>

#include "absl/status/status.h"
#include "planner/model/axes.h"
#include "planner/model/dialect.h"
#include "planner/model/machine.h"
#include "planner/model/operation.h"

namespace glidepath {

enum class Format : std::uint8_t { kGcode };

enum class Effort : std::uint8_t { kNormal, kBest };

struct PathOptions {
  std::optional<PathMode> mode = {};
  std::optional<double> tolerance_mm = {};  // Implies kBlend.
  std::optional<double> merge_tolerance_mm = {};
  // The machine can always stop within this many moves after the current one. 0 is no limit.
  std::uint32_t lookahead_moves = 0;
  Effort effort = Effort::kNormal;

  // Whether the caller's choice replaces the program's modes and the firmware's model.
  [[nodiscard]] bool overrides_mode() const { return mode || tolerance_mm; }
};

struct JobOptions {
  std::optional<Format> format = {};
  std::optional<Dialect> dialect = {};
  std::optional<Machine> machine = {};
  std::optional<Vec> start_position = {};
  PathOptions path = {};
};

absl::Status CheckOptions(const JobOptions& options);

}  // namespace glidepath
