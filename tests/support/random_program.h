// Writes awkward CNC programs, and keeps its own record of the path that each means.
#pragma once

#include <string>
#include <vector>

#include "planner/model/operation.h"
#include "tests/support/random.h"
#include "tests/support/verifier.h"

namespace glidepath::testing {

struct ProgramStyle {
  std::vector<PathControl> controls;  // The program starts with the first, and changes among them.
  bool arcs = true;
  bool rotary = false;
};

struct RandomProgram {
  std::string text;
  std::vector<ReferenceMove> moves;
  double dwell_s = 0;
};

// It starts at the origin, and holds reversals, slivers, moves of no length, tiny arcs, helices,
// finely cut curves, noisy lines, changes of feed, events and dwells.
RandomProgram WriteRandomProgram(Random& random, const ProgramStyle& style);

}  // namespace glidepath::testing
