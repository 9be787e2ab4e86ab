// Takes moves through the stages of path control: chords, merging, smoothing, blending,
// look-ahead and running.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>

#include "planner/model/move.h"
#include "planner/motion/path/arc_chords.h"
#include "planner/motion/path/blender.h"
#include "planner/motion/path/merger.h"
#include "planner/motion/path/path_look_ahead.h"
#include "planner/motion/path/piece_runner.h"

namespace glidepath {

// Used like a Timer: call Work() until it returns false before anything else.
class PathPlanner {
 public:
  // The sink must outlive the planner.
  PathPlanner(const PathRules& rules, std::uint32_t horizon_moves, MotionSink& sink);
  PathPlanner(const PathPlanner&) = delete;
  PathPlanner& operator=(const PathPlanner&) = delete;

  void SetRules(const PathRules& rules);
  [[nodiscard]] const PathRules& rules() const { return rule_sets_.back().rules; }

  void Add(const Move& move, const MoveLabel& label, bool follows_event);
  void Stop() { stop_wanted_ = true; }
  bool Work();

 private:
  struct RuleSet {
    PathRules rules;
    std::optional<std::uint64_t> first_move;
  };

  void RunFirstPiece();

  // Edges and pieces point into this, oldest first.
  std::deque<RuleSet> rule_sets_;
  PieceRunner runner_;
  PathLookAhead look_ahead_;
  Blender blender_;
  Merger light_merger_;
  Merger noise_merger_;
  std::optional<ArcChords> chords_;
  bool moving_ = false;
  bool stop_wanted_ = false;
};

}  // namespace glidepath
