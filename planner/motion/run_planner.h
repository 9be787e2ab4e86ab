// Plans moves by their path modes, from one rest to the next.
#pragma once

#include "planner/model/move.h"
#include "planner/motion/motion_sink.h"
#include "planner/motion/path/edge.h"
#include "planner/motion/path/path_rules.h"

namespace glidepath {

struct LabelledMove {
  Move move;
  MoveLabel label;
  Lineage lineage = {};

  // For an arc, the pattern of its chords.
  [[nodiscard]] Edge AsEdge(const PathRules& rules) const {
    return {
        .end = move.end, .label = label, .rules = &rules, .feed = move.feed, .lineage = lineage};
  }
};

// Used like a Timer: call Work() until it returns false before Add() and Stop().
class RunPlanner {
 public:
  RunPlanner() = default;
  RunPlanner(const RunPlanner&) = delete;
  RunPlanner& operator=(const RunPlanner&) = delete;
  virtual ~RunPlanner() = default;

  // For the moves that follow. Must be called before the first.
  virtual void SetRules(const PathRules& rules) = 0;
  virtual void Add(const LabelledMove& move) = 0;
  virtual void Stop() = 0;
  virtual bool Work() = 0;
};

}  // namespace glidepath
