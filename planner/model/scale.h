// Factors on a document's times and lengths.
//
// The planner applies a job's Scale to each operation after reading it. Machine limits are never
// scaled, so a job that is made faster may be held by them.
#pragma once

#include "planner/machine/setup.h"
#include "planner/model/axes.h"

namespace glidepath {

struct Scale {
  double time = 1;
  double coord = 1;

  [[nodiscard]] double speed() const { return coord / time; }
  [[nodiscard]] double acceleration() const { return coord / (time * time); }

  // Angles keep their size; filament is a length like the others.
  [[nodiscard]] Vec Position(const Vec& position) const {
    return position * Vec{{coord, coord, coord, 1, 1, 1, coord, coord}};
  }

  [[nodiscard]] Setup Lengths(Setup setup) const {
    for (Vec& offset : setup.work_offsets) offset = Position(offset);
    for (Vec* place : {&setup.g92_offset, &setup.g28_position, &setup.g30_position}) {
      *place = Position(*place);
    }
    for (auto& [number, tool] : setup.tools) tool = {tool.diameter * coord, Position(tool.offset)};
    return setup;
  }

  [[nodiscard]] Scale inverse() const { return {1 / time, 1 / coord}; }

  friend bool operator==(const Scale&, const Scale&) = default;
};

}  // namespace glidepath
