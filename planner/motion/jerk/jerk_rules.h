// How a tolerance is shared between fitting the path and averaging the motion.
#pragma once

#include "planner/motion/jerk/averager.h"
#include "planner/motion/path/path_rules.h"

namespace glidepath {

// A longer window allows more acceleration for the same jerk, and moves the tool further.
struct JerkRules {
  explicit JerkRules(const PathRules& given);

  PathRules machine;  // As given.
  PathRules base;     // For the motion that is averaged: less acceleration and less tolerance.
  Averaging averaging;
  double bend_acceleration = 0;  // The most, over all axes, that the tolerance allows off a line.
};

}  // namespace glidepath
