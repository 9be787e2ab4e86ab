// The first offset: the loops that finish a pocket's walls, and so bound where the tool may go.
#pragma once

#include <optional>
#include <vector>

#include "planner/pocket/limits.h"
#include "planner/pocket/path.h"

namespace glidepath::pocket {

// A slot is cut if each side is no more than this too near, and is tight if it has no more room.
inline constexpr double kFitMm = 0.003;

// The loops round a connected area, with the area to their left. The outer one is first.
using Loops = std::vector<Path>;

Loops FitLoops(const Piece& piece, double tolerance, Budget& budget);

struct Wall {
  std::vector<Loops> regions;  // The tool cannot get from one to another without rising.
  std::optional<Vec2> tight_fit;
  double reached_area = 0;  // With the stock that is to be left.
};

// `distance` is from the pocket's edge to the tool's centre.
Wall OffsetWall(const Piece& pocket, double distance, Budget& budget);

// Measures the result against the pocket afresh, and returns a point that is too near, if any.
std::optional<Vec2> FindGouge(const Wall& wall, const Piece& pocket, double distance,
                              Budget& budget);

}  // namespace glidepath::pocket
