// Takes moves through the stages of path control: chords, merging, smoothing, blending,
// look-ahead and running.
#pragma once

#include <cstdint>
#include <deque>
#include <optional>

#include "planner/motion/path/arc_chords.h"
#include "planner/motion/path/blender.h"
#include "planner/motion/path/feed_guard.h"
#include "planner/motion/path/merger.h"
#include "planner/motion/path/path_look_ahead.h"
#include "planner/motion/path/piece_runner.h"
#include "planner/motion/path/smooth/smoother.h"
#include "planner/motion/path/smooth/subdivider.h"
#include "planner/motion/run_planner.h"

namespace glidepath {

class PathPlanner final : public RunPlanner {
 public:
  // The sink, and the line runner if there is one, must outlive the planner.
  PathPlanner(std::uint32_t horizon_moves, MotionSink& sink, LineRunner* line_runner = nullptr);

  void SetRules(const PathRules& rules) override;
  void Add(const LabelledMove& move) override;
  void Stop() override { stop_wanted_ = true; }
  bool Work() override;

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
  FeedGuard feed_guard_;
  Blender blender_;
  Smoother smoother_;
  Subdivider subdivider_;
  Merger light_merger_;
  Merger noise_merger_;
  std::optional<ArcChords> chords_;
  bool moving_ = false;
  bool stop_wanted_ = false;
};

}  // namespace glidepath
