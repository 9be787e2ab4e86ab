// Chooses the cut strategy that the options ask for, and runs it a bounded step at a time.
#pragma once

#include <memory>
#include <vector>

#include "planner/cam/strategy.h"

namespace glidepath::cam {

// The options, which must give the tool's diameter, and the diagnostics must outlive the planner.
class CutPlanner {
 public:
  CutPlanner(std::vector<Curve> curves, const PocketOptions& options, Vec2 start,
             Diagnostics& diagnostics);
  CutPlanner(const CutPlanner&) = delete;
  CutPlanner& operator=(const CutPlanner&) = delete;

  // Returns whether more is to do.
  bool Step();

  // At the end, if no error was reported.
  Toolpath Take() { return strategy_->Take(); }

 private:
  Diagnostics& diagnostics_;
  Budget budget_;
  std::unique_ptr<CutStrategy> strategy_;
  bool has_more_ = true;
};

}  // namespace glidepath::cam
