// Polyline simplification: picks the points of a path that matter most to its picture.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "planner/model/operation.h"

namespace glidepath::report {

// How the tool came to a point. kNone is a gap in the picture.
enum class Pen : std::uint8_t { kNone, kTravel, kWork };

struct PathPoint {
  double x = 0;
  double y = 0;
  double z = 0;
  double time_s = 0;
  double distance_mm = 0;  // Along the path.
  Source source = 0;
  std::uint32_t layer = 0;
  Pen pen = Pen::kNone;
};

// Being early or late on a line only changes its colour, so it counts this little.
inline constexpr double kTimingWeight = 0.02;

// Douglas and Peucker's method, worst span first, so that any count of points can be had.
class Simplifier {
 public:
  struct Options {
    std::size_t most_points = 2;
    double enough_mm = 0;      // A smaller error is not worth a point.
    double pen_change_mm = 0;  // What it counts to lose a change of pen or layer.
  };

  // There must be at least two points, and they must outlive this.
  Simplifier(const std::vector<PathPoint>& points, const Options& options);

  [[nodiscard]] std::size_t size() const { return ranked_.size(); }
  // The best `count` points, from 2 to size(), in the path's order. Both ends are among them.
  [[nodiscard]] std::vector<PathPoint> Best(std::size_t count) const;
  // No point is further than this from the path through those.
  [[nodiscard]] double ErrorOf(std::size_t count) const;

 private:
  struct Span {
    std::size_t first = 0;
    std::size_t last = 0;
    std::size_t split = 0;
    double urgency = 0;
    double error_mm = 0;
    std::size_t split_at_count = ~std::size_t{0};
    std::size_t made_at_count = 0;
  };

  [[nodiscard]] Span Measure(std::size_t first, std::size_t last, double pen_change_mm) const;

  const std::vector<PathPoint>& points_;
  std::vector<std::size_t> ranked_;
  std::vector<Span> spans_;
};

}  // namespace glidepath::report
