// Canned cycles for drilling and boring.
#pragma once

#include <optional>

#include "planner/read/gcode/cnc/block.h"
#include "planner/read/gcode/cnc/state.h"
#include "planner/read/gcode/line.h"

namespace glidepath::gcode {

class Cycles {
 public:
  // The pecks of one line, over all its repeats. Its moves are held in memory together.
  static constexpr double kMaxPecks = 10000;

  // The state must outlive the cycles.
  explicit Cycles(CncState& state) : state_(state) {}

  // `state.motion` must still be the mode from before the block.
  bool Run(const Block& block, Line& line);
  // Any other motion ends a series of cycles.
  void EndSeries() { initial_level_.reset(); }

 private:
  // Along the plane's normal, in machine coordinates.
  struct Levels {
    double retract;
    double bottom;
    double clear;
  };

  bool Check(const Block& block, Line& line) const;
  bool ReadWords(const Block& block, Line& line);
  void Drill(int cycle, const Levels& levels, Line& line);
  void Tap(const Levels& levels, Line& line);
  void Peck(int cycle, const Levels& levels, Line& line);
  void GoTo(double level, bool feeds, Line& line);

  CncState& state_;
  // In work coordinates, as LinuxCNC keeps it when an offset changes within a series.
  std::optional<double> initial_level_;
  Words carried_;  // R, P, Q and the depth, while the same cycle repeats.
  double feed_ = 0;
};

}  // namespace glidepath::gcode
