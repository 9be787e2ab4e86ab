// The first offset: the loops that finish a pocket's walls, and so bound where the tool may go.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "planner/cam/edge_grid.h"
#include "planner/cam/path.h"

namespace glidepath::pocket {

// A slot is cut if each side is no more than this too near, and is tight if it has no more room.
inline constexpr double kFitMm = 0.003;

// The loops round a connected area, with the area to their left. The outer one is first.
using Loops = std::vector<Path>;

Loops FitLoops(const Piece& piece, double tolerance, Budget& budget);

struct Wall {
  std::vector<Loops> regions;  // The tool cannot get from one to another without rising.
  std::optional<Vec2> tight_fit;
  // Where the loops, measured afresh, are too near to the pocket's edge.
  std::optional<Vec2> gouge;
  double reached_area = 0;  // With the stock that is to be left.
};

// The pocket and the budget must outlive the builder.
class WallBuilder {
 public:
  // `distance` is from the pocket's edge to the tool's centre.
  WallBuilder(const Piece& pocket, double distance, Budget& budget)
      : pocket_(pocket), distance_(distance), budget_(budget) {}

  // Returns whether more is to do.
  bool Step();

  Wall Take() { return std::move(wall_); }

 private:
  enum class Stage : std::uint8_t { kOffset, kFindTight, kFit, kMeasure, kCheck };

  void Fit();
  bool CheckNextEdge();

  const Piece& pocket_;
  double distance_;
  Budget& budget_;
  Stage stage_ = Stage::kOffset;
  std::vector<Piece> pieces_;
  std::optional<EdgeGrid> grid_;
  Rings unchecked_;
  std::size_t next_ = 0;  // A piece, and then an edge of the last unchecked ring.
  Wall wall_;
};

}  // namespace glidepath::pocket
