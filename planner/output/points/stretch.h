// A stretch is the motion of one move or dwell. It says where the tool is after a share of its time
// or its length, so that it can be cut into equal parts. It keeps a copy of what it is given.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "planner/model/segment.h"

namespace glidepath {

struct TimedPosition {
  double time_s = 0;  // From the stretch's start.
  Vec position;
};

// Exact if it was given as a WrittenMove, and otherwise along the planned cubics.
class Stretch {
 public:
  void Assign(const WrittenMove& move);
  // `segments` is not empty. Only a stretch that is measured has a length.
  void Assign(std::span<const Segment> segments, bool measures);

  [[nodiscard]] const Vec& start() const { return whole_.start; }
  [[nodiscard]] const Vec& end() const { return whole_.end; }
  [[nodiscard]] double duration_s() const { return whole_.duration_s; }
  [[nodiscard]] double length() const { return whole_.length; }
  [[nodiscard]] std::uint32_t flags() const { return whole_.flags; }
  [[nodiscard]] bool exact() const { return segments_.empty(); }

  // `share` is from 0 to 1, and the ends are exact.
  [[nodiscard]] TimedPosition AtShareOfTime(double share) const;
  [[nodiscard]] TimedPosition AtShareOfLength(double share) const;

 private:
  WrittenMove whole_;
  std::vector<Segment> segments_;
  std::vector<double> lengths_;  // Up to the end of each segment.
};

}  // namespace glidepath
