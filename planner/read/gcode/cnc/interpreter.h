// Runs the blocks of a CNC program in LinuxCNC's order, and yields operations.
#pragma once

#include "planner/read/gcode/cnc/block.h"
#include "planner/read/gcode/cnc/compact_line.h"
#include "planner/read/gcode/cnc/compensation.h"
#include "planner/read/gcode/cnc/cycles.h"
#include "planner/read/gcode/cnc/parameters.h"
#include "planner/read/gcode/cnc/state.h"
#include "planner/read/gcode/line.h"

namespace glidepath::gcode {

// It owns the modes, the offsets and the parameters. CncReader decides which line comes next.
class CncInterpreter {
 public:
  explicit CncInterpreter(CncState state) : state_(std::move(state)) {}
  CncInterpreter(const CncInterpreter&) = delete;
  CncInterpreter& operator=(const CncInterpreter&) = delete;

  void Run(const CompactLine& text, Line& line);
  // Call once, after the last line that runs.
  void Finish(Line& line) { compensation_.End(line); }

  [[nodiscard]] bool ended() const { return ended_; }
  [[nodiscard]] Dialect dialect() const { return state_.dialect; }
  Parameters& parameters() { return parameters_; }
  [[nodiscard]] EndState end_state() const;

 private:
  // Returns whether the line is one of grbl's $ commands.
  bool RunControllerCommand(std::string_view text, Line& line);
  bool RunDwell(Line& line) const;
  bool RunNonModal(Line& line);
  bool GoToStored(const Vec& stored, Line& line);
  bool RunMotion(Line& line);
  void RunStop(Line& line);

  // The codes that change what later blocks mean.
  bool CheckAllowedUnderCompensation(Line& line) const;
  bool SetFeed(Line& line);
  bool SetModes(Line& line);
  void SetUnits(double unit_mm, Line& line);
  bool SetCompensation(Line& line);
  bool SetPathMode(Line& line);
  void WarnOfDefaults(Line& line);

  CncState state_;
  Parameters parameters_{state_};
  Cycles cycles_{state_};
  Compensation compensation_;
  Block block_;
  bool units_are_settled_ = false;
  bool distance_is_settled_ = false;
  bool radius_is_unknown_ = false;
  bool ended_ = false;
};

}  // namespace glidepath::gcode
