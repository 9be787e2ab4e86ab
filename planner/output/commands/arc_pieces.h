// Cuts an arc into the pieces that a target can be trusted to follow.
#pragma once

#include <cstdint>

#include "planner/model/move.h"

namespace glidepath {

struct ArcRules {
  bool in_xy = false;  // Whether the target has arcs there.
  bool in_other_planes = false;
  double radius_slack_mm = 0;  // The most that the radius may change along one arc.
  double tolerance_mm = 0;     // Of chords.
};

// An arc stays whole where it can. It becomes shorter arcs where rounding could make its ends
// swap places or its radius changes too much, and chords where the target has no such arc.
class ArcPieces {
 public:
  ArcPieces(const Move& arc, const ArcRules& rules);

  [[nodiscard]] std::uint64_t count() const { return count_; }
  // Counts from 0.
  [[nodiscard]] Move operator[](std::uint64_t index) const;

 private:
  Move whole_;
  std::uint64_t count_ = 1;
  bool as_chords_ = false;
};

}  // namespace glidepath
