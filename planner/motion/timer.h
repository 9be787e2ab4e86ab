// The stage that gives moves their timing.
#pragma once

#include "planner/machine/machine.h"
#include "planner/model/operation.h"

namespace glidepath {

// A timer holds a window of moves and writes their motion to a Schedule once later moves can no
// longer change it. Call Work() until it returns false before each of the other functions: that
// keeps every call short, however much motion one move sets free.
class Timer {
 public:
  virtual ~Timer() = default;

  // The move has been validated. It starts where the last one ended, unless Stop() came between.
  virtual void Add(const Move& move, Source source) = 0;

  // Brings the machine to rest at the end of the last move.
  virtual void Stop() = 0;

  // These apply to the moves that follow.
  virtual void SetLimits(const Machine& machine) = 0;
  virtual void SetPathControl(const PathControl& control) = 0;

  // Does a bounded amount of planning. Returns false if there was none to do.
  virtual bool Work() = 0;
};

}  // namespace glidepath
