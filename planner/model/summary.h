// What the first pass learns about a job.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "planner/model/axes.h"
#include "planner/model/dialect.h"
#include "planner/model/operation.h"
#include "planner/model/options.h"

namespace glidepath {

// The programmed path, whatever its timing.
struct PathTotals {
  std::uint64_t moves = 0;
  double length_mm = 0;
  double extrusion_mm = 0;
  std::uint64_t waits = 0;
  AxisSet axes = kLinearAxes;
  Vec start;
  Vec end;
  Bounds bounds;
};

struct SourceLoss {
  Source source = 0;
  double lost_s = 0;
};

// Where the time goes. A move's feed is the programmed one, held to the machine's velocity limits.
struct TimeTotals {
  double duration_s = 0;
  double dwell_s = 0;
  double at_feed_s = 0;
  double lost_to_acceleration_s = 0;
  std::uint64_t moves_below_feed = 0;
  std::uint64_t moves_below_critical_length = 0;
  std::vector<SourceLoss> largest_losses;
};

enum class Timing : std::uint8_t { kJunctionDeviation, kPathControl };

struct Summary {
  Format format = Format::kGcode;
  std::optional<Dialect> dialect;
  std::string machine_name;
  Timing timing = Timing::kPathControl;
  PathTotals path;
  TimeTotals time;
};

}  // namespace glidepath
