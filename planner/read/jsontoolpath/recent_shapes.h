// The last few shapes of packet, since a slicer writes the same ones over and over.
#pragma once

#include <algorithm>
#include <array>
#include <vector>

#include "planner/read/jsontoolpath/command.h"

namespace glidepath::jsontoolpath {

class RecentShapes {
 public:
  struct Shape {
    Command command;
    JsonPattern pattern;  // Of the packet that the command was parsed from.
  };

  RecentShapes() {
    std::ranges::transform(shapes_, order_.begin(), [](Shape& shape) { return &shape; });
  }
  RecentShapes(const RecentShapes&) = delete;
  RecentShapes& operator=(const RecentShapes&) = delete;

  // Reads the next packet into latest(), if it has one of the shapes. If not, nothing is read, and
  // latest() is the shape that has gone unused longest, to be parsed into.
  bool Read(JsonReader& json) {
    const auto fits = [&](const Shape* shape) { return json.ReadLike(shape->pattern, fillings_); };
    auto* const found = std::ranges::find_if(order_, fits);
    const bool is_known = found != order_.end();
    auto* const chosen = is_known ? found : found - 1;
    std::rotate(order_.begin(), chosen, chosen + 1);
    if (is_known) latest().command.Refill(latest().pattern, fillings_);
    return is_known;
  }

  Shape& latest() { return *order_.front(); }

 private:
  static constexpr std::size_t kShapes = 8;

  std::array<Shape, kShapes> shapes_;
  std::array<Shape*, kShapes> order_ = {};
  std::vector<JsonReader::Filling> fillings_;
};

}  // namespace glidepath::jsontoolpath
