// The first offset: the loops that finish a pocket's walls, and so bound where the tool may go.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "planner/cam/contours/pockets.h"
#include "planner/cam/geometry/edge_grid.h"
#include "planner/cam/geometry/path.h"

namespace glidepath::cam {

// A slot is cut if each side is no more than this too near, and is tight if it has no more room.
inline constexpr double kFitMm = 0.003;

struct Wall {
  std::vector<Loops> regions;  // The tool cannot get from one to another without rising.
  std::optional<Vec2> tight_fit;
  // Where the loops, measured afresh, are too near to the pocket's edge.
  std::optional<Vec2> gouge;
  double reached_area = 0;  // With the stock that is to be left.
};

// Makes the wall of one pocket. The pocket and the budget must outlive the builder.
class WallBuilder {
 public:
  // `distance` is from the pocket's edge to the tool's centre.
  WallBuilder(const Polygon& pocket, double distance, Budget& budget)
      : pocket_(pocket), distance_(distance), budget_(budget) {}

  // Returns whether more is to do.
  bool Step();

  Wall Take() { return std::move(wall_); }

 private:
  enum class Stage : std::uint8_t { kOffset, kFindTight, kFit, kMeasure, kCheck };

  void Fit();
  bool CheckNextEdge();

  const Polygon& pocket_;
  double distance_;
  Budget& budget_;
  Stage stage_ = Stage::kOffset;
  std::vector<Polygon> pieces_;
  std::optional<EdgeGrid> grid_;
  Rings unchecked_;
  std::size_t next_ = 0;  // A piece, and then an edge of the last unchecked ring.
  Wall wall_;
};

// Makes the walls of all pockets, and reports where the tool fits badly or not at all. `pockets`
// must have finished before the first step. The arguments must outlive the finder.
class WallFinder {
 public:
  WallFinder(PocketFinder& pockets, const CutContext& context)
      : pockets_(pockets),
        options_(context.options),
        budget_(context.budget),
        diagnostics_(context.diagnostics) {}

  // Returns whether more is to do. What follows is valid at the end, if there was no error.
  bool Step();

  // The areas that the tool's centre can cover without rising. There is at least one.
  std::vector<Loops> TakeRegions() { return std::move(regions_); }
  [[nodiscard]] double unreachable_area_mm2() const { return unreachable_area_mm2_; }
  // The line of the contour that a region's loop runs beside.
  Source SourceOf(const Path& loop);

 private:
  void OffsetNextWall();
  void ReportUncut();

  PocketFinder& pockets_;
  const PocketOptions& options_;
  Budget& budget_;
  Diagnostics& diagnostics_;
  std::size_t next_ = 0;  // A pocket.
  std::optional<WallBuilder> builder_;
  std::vector<Loops> regions_;
  std::vector<Vec2> uncut_;  // A point of each pocket that the tool does not fit.
  double unreachable_area_mm2_ = 0;
};

}  // namespace glidepath::cam
