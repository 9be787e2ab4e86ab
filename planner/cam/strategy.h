// The Cut strategy interface: a drawing's curves in, cuts out. A strategy is a folder here and a
// row in cut_planner.cc. It is built from the shared stages that it needs: contours/ finds pockets
// and their walls, ordering/ orders loops, and linking/ joins them and repeats them for each layer.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "planner/cam/contours/curve.h"
#include "planner/cam/limits.h"
#include "planner/model/diagnostics.h"
#include "planner/model/pocket.h"

namespace glidepath::cam {

class Program;

// What a strategy works with. All that it refers to outlives the strategy.
struct CutContext {
  const PocketOptions& options;  // They give the tool's diameter.
  Vec2 start;                    // Where the tool is, in the drawing.
  Budget& budget;
  Diagnostics& diagnostics;
};

// One run through a toolpath's moves. Cuts that are the same in every layer come from LayerBuilder.
// A strategy that needs other heights, such as pecks or tabs, writes its own.
class CutSequence {
 public:
  virtual ~CutSequence() = default;

  // Gives the program the next few moves, and returns whether more are to come.
  virtual bool Emit(Program& program, Operations& operations) = 0;
};

// A strategy's result. It outlives the strategy, and serves both passes of a job.
struct Toolpath {
  PocketTotals totals;
  std::vector<std::vector<PlanePoint>> contours;  // Of the drawing, for the report.
  // Starts a pass. The toolpath must outlive the sequence.
  std::function<std::unique_ptr<CutSequence>()> open;
};

class CutStrategy {
 public:
  virtual ~CutStrategy() = default;

  // Does a small piece of the work, charges it to the budget, and returns whether more is to do. It
  // is not called again after an error, or once the budget is exhausted.
  virtual bool Step() = 0;

  // Called once, after the last step, if there was no error.
  virtual Toolpath Take() = 0;
};

}  // namespace glidepath::cam
