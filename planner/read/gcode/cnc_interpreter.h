// Runs CNC G-code as LinuxCNC does, and yields operations.
#pragma once

#include <string_view>

#include "planner/model/operation.h"
#include "planner/read/gcode/cnc_block.h"
#include "planner/read/gcode/line.h"

namespace glidepath::gcode {

class CncInterpreter {
 public:
  explicit CncInterpreter(const Vec& start) : position_(start) {}

  void Interpret(std::string_view text, Line& line);
  // Call once, after the last line.
  void Finish(Line& line) const;

 private:
  static constexpr int kNoMotion = 800;

  void ReadAfterEnd(std::string_view text, Line& line);
  [[nodiscard]] int MotionOfBlock() const;
  bool CheckWordsAreUsed(Line& line) const;
  bool SetFeed(Line& line);
  bool RunDevices(Line& line);
  bool RunDwell(Line& line) const;
  bool SetModes(Line& line);
  bool RunMotion(Line& line);
  bool FindEnd(Vec& end, Line& line) const;
  bool ShapeArc(Move& move, Line& line) const;
  bool FindFeed(Move& move, Line& line) const;
  void RunStop(Line& line);

  CncBlock block_;
  Vec position_;
  int motion_ = kNoMotion;
  Plane plane_ = Plane::kXY;
  double unit_mm_ = 1;
  bool relative_ = false;
  bool absolute_center_ = false;
  bool inverse_time_ = false;
  double feed_ = 0;          // mm/s.
  double angular_feed_ = 0;  // Degrees per second: the same F, which inches do not scale.
  double spindle_rpm_ = 0;
  int spindle_direction_ = 0;
  int selected_tool_ = 0;
  bool begun_ = false;
  bool ended_ = false;
  bool warned_after_end_ = false;
};

}  // namespace glidepath::gcode
