// Plans a text in one go, for tests.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "planner/model/diagnostics.h"
#include "planner/model/options.h"
#include "planner/model/segment.h"
#include "planner/model/summary.h"

namespace glidepath::testing {

struct Planned {
  bool valid = false;
  std::vector<Diagnostic> diagnostics;
  Summary summary;
  std::vector<Segment> segments;
  std::vector<TimedEvent> events;
  std::vector<Point> points;
  std::vector<Chunk> chunks;

  [[nodiscard]] double duration_s() const { return summary.time.duration_s; }
  [[nodiscard]] const Vec& end() const { return summary.path.end; }
  // The chunks, joined.
  [[nodiscard]] std::string Text() const;
  // As "3 bad-feed, 7 syntax": each one's line and code.
  [[nodiscard]] std::string Errors() const;
  [[nodiscard]] std::string Warnings() const;
  // The XYZ speed at which the motion of a source line ends.
  [[nodiscard]] double ExitSpeed(Source source) const;
};

// These throw if the options are refused. Estimate() leaves out the segments and events.
Planned Plan(std::string_view text, const JobOptions& options = {});
Planned Estimate(std::string_view text, const JobOptions& options = {});

// 100 mm/s and 1000 mm/s^2 on each of X, Y and Z.
Machine Mill();
// The same, with 10000 mm/s^3.
Machine JerkMill();
// Klipper with 100 mm/s, 1000 mm/s^2, 5 mm/s through a right angle, and no minimum cruise.
Machine Printer();

std::string Repeated(std::string_view text, int count);

}  // namespace glidepath::testing
