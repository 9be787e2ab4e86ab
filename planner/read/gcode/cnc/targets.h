// Where a block's words send the tool, and how fast.
#pragma once

#include "planner/read/gcode/cnc/block.h"
#include "planner/read/gcode/cnc/state.h"
#include "planner/read/gcode/line.h"

namespace glidepath::gcode {

// From `state.position`, by the axis words or the polar ones, in machine coordinates.
bool FindEnd(const Block& block, const CncState& state, Vec& end, Line& line);

// Notes how the block gives the move's end.
void Address(const Block& block, const CncState& state, Move& move);

// Sets the feed of a move whose shape is known.
bool FindFeed(const Block& block, const CncState& state, Move& move, Line& line);

inline Move Rapid(const Vec& start, const Vec& end) {
  return {.start = start, .end = end, .feed = kUnlimited, .kind = MotionKind::kRapid};
}

}  // namespace glidepath::gcode
