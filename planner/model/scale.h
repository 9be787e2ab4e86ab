// Factors on a document's times and lengths.
#pragma once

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

  friend bool operator==(const Scale&, const Scale&) = default;
};

}  // namespace glidepath
