// Writes awkward G-code, and keeps its own record of the path that each means.
#pragma once

#include <string>
#include <vector>

#include "planner/model/operation.h"
#include "tests/support/random.h"
#include "tests/support/verifier.h"

namespace glidepath::testing {

struct ProgramStyle {
  std::vector<PathControl> controls;  // The program starts with the first, and changes among them.
  bool rotary = false;
  // A printer's G-code, with an extruder. It has no path modes, so the caller gives the first
  // control.
  bool prints = false;
  // The reference for an arc is the chords that docs/planning.md says firmware cuts it into.
  bool firmware_chords = false;
};

struct RandomProgram {
  std::string text;
  std::vector<ReferenceMove> moves;
  double dwell_s = 0;
  Bounds bounds;  // Only just around the programmed path.
};

// It starts at the origin, and holds reversals, slivers, moves of no length, tiny arcs, helices,
// finely cut curves, noisy lines, changes of feed, events and dwells. A print also has
// retractions, wipes, and extrusion from a trace to far more than a nozzle could take.
RandomProgram WriteRandomProgram(Random& random, const ProgramStyle& style);

}  // namespace glidepath::testing
