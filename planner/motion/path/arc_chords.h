// Cuts an arc into chords. Blending their corners makes the arc round again.
#pragma once

#include <cstdint>

#include "planner/model/move.h"
#include "planner/motion/path/edge.h"

namespace glidepath {

class ArcChords {
 public:
  // Every chord is `pattern` with its own end.
  ArcChords(const Move& move, const Edge& pattern);

  // About how many chords the arc will have, for much less work than cutting it.
  static double RoughCount(const Arc& arc, const PathRules& rules);

  [[nodiscard]] bool done() const { return taken_ == count_; }
  // Requires !done().
  Edge Next();

 private:
  // The share of the arc that the first `chords` cover.
  [[nodiscard]] double Covered(std::uint64_t chords) const;
  // How many of the finest chords would cover as much as the `chords` next to the middle.
  [[nodiscard]] double SpanFromMiddle(std::uint64_t chords) const;

  Move move_;
  Edge pattern_;
  std::uint64_t count_ = 0;
  std::uint64_t taken_ = 0;
  double widest_ = 1;  // The longest chord, in finest chords. 1 if they are all alike.
};

}  // namespace glidepath
