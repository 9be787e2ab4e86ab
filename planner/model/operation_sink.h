// Follows the operations of a pass.
//
// An output that is made from the programmed path, such as G-code, implements this. The pass does
// not own the sink, and an operation is valid only during the call.
#pragma once

#include <vector>

#include "planner/model/operation.h"
#include "planner/model/segment.h"

namespace glidepath {

class OperationSink {
 public:
  virtual ~OperationSink() = default;

  // An operation before the restart point, and then that point.
  virtual void Skip(const Operation& /*operation*/) {}
  virtual void EndSkipping() {}
  // Scaled and validated. One that is not planned has no effect on the plan, as a move of no
  // length has none, but may have one on a machine.
  virtual void Add(const Operation& operation, bool is_planned) = 0;

  // Where to report when each planned move ends, or null.
  virtual std::vector<MoveEnd>* move_ends() { return nullptr; }
};

}  // namespace glidepath
