// What a job has made of a machine, up to some point.
//
// Each chunk of commands and each restart point carries a copy, so that a gateway can bring a
// machine to that point. To follow a job yourself, call Apply() with each operation in order.
#pragma once

#include <cstdint>
#include <map>
#include <string>

#include "planner/model/axes.h"
#include "planner/model/operation.h"

namespace glidepath {

// It knows only what the document shows: a heater that a macro sets is not in it.
struct MachineState {
  static constexpr int kMaxDevices = 64;

  void Apply(const Operation& operation);

  Vec position;     // In machine coordinates.
  Vec origin;       // The machine position of the program's zero.
  Vec shift = {};   // At a restart point, the part of that which G92 and its kin have added.
  double feed = 0;  // mm/s.
  int tool = 0;
  std::uint32_t layer = 0;
  std::uint32_t flags = 0;
  std::map<int, double> tool_heaters = {};  // Degrees Celsius, by tool. 0 is off.
  double bed_heater = 0;
  double chamber_heater = 0;
  std::map<int, double> fans = {};  // Duty from 0 to 1, by index.
  double spindle_rpm = 0;
  int spindle_direction = 0;  // 1 is clockwise, -1 is counterclockwise, and 0 is off.
  bool mist = false;
  bool flood = false;
  double acceleration = kUnlimited;  // As the program last set it.
  std::string modes = {};            // Of written G-code.
};

}  // namespace glidepath
