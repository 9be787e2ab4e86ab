// The comments with which slicers mark layers and kinds of feature.
#pragma once

#include <string_view>

#include "planner/read/gcode/line.h"

namespace glidepath::gcode {

class SlicerComments {
 public:
  // `comment` is a whole line, from its semicolon.
  void Read(std::string_view comment, Line& line);

  [[nodiscard]] bool has_layers() const { return !layer_mark_.empty(); }

 private:
  // A file may mark each layer in two ways, so only the first way that it uses counts.
  std::string_view layer_mark_;
};

}  // namespace glidepath::gcode
