// Cuts a plan into points: by time for a plot file, or by distance for a partition.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "planner/model/options.h"
#include "planner/model/summary.h"
#include "planner/output/points/stretch.h"

namespace glidepath {

inline constexpr double kMaxPoints = 1e8;

// The least number of points that a spacing gives.
double LeastPoints(OutputKind kind, double spacing, const Summary& summary);

class PointCutter {
 public:
  // A longer move is cut as several stretches, which bounds the memory.
  static constexpr std::size_t kMaxStretchSegments = 8192;

  PointCutter(OutputKind kind, double spacing, const Summary& summary);

  // Takes motion from `timeline` and adds a bounded number of points to it. `is_whole` says that no
  // more motion will come. Returns false if there was nothing to do.
  bool Work(Timeline& timeline, bool is_whole);

 private:
  bool TakeStretch(Timeline& timeline, bool is_whole);
  void BeginStretch(std::vector<Point>& points);
  void AddPart(std::vector<Point>& points);
  void Add(double time_s, const Vec& position, std::uint32_t flags,
           std::vector<Point>& points) const;

  bool plots_;
  double spacing_;
  double start_time_s_;
  Vec end_;
  Stretch stretch_;
  Vec position_;
  std::size_t taken_ = 0;    // Of the timeline's segments or written moves.
  std::size_t scanned_ = 0;  // The segments up to here belong to the next stretch.
  std::uint64_t index_ = 0;
  std::uint64_t parts_ = 0;
  std::uint64_t parts_done_ = 0;
  double stretch_start_s_ = 0;
  double clock_s_ = 0;
  double truchas_clock_s_;
  std::uint32_t end_flags_;
  bool begun_ = false;
  bool ended_ = false;
};

}  // namespace glidepath
