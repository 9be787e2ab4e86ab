// Plans moves with continuous acceleration and bounded jerk.
#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>

#include "planner/motion/jerk/averager.h"
#include "planner/motion/jerk/jerk_rules.h"
#include "planner/motion/jerk/rest_to_rest.h"
#include "planner/motion/path/merger.h"
#include "planner/motion/path/path_planner.h"

namespace glidepath {

// A move between two stops gets an S-curve. A run of several is planned with less acceleration and
// averaged, so its time does not depend on how finely it is cut. A change of rules changes the
// window, and so stops the machine.
class JerkPlanner final : public RunPlanner {
 public:
  // The sink must outlive the planner.
  JerkPlanner(std::uint32_t horizon_moves, MotionSink& sink);

  void SetRules(const PathRules& rules) override;
  void Add(const LabelledMove& move) override;
  void Stop() override;
  bool Work() override;

 private:
  struct Waiting {
    LabelledMove move;
    std::shared_ptr<const JerkRules> rules;
    bool stops = false;
  };

  // Turns joined edges into waiting moves.
  class Collector final : public EdgeSink {
   public:
    explicit Collector(JerkPlanner& planner) : planner_(planner) {}
    void Begin(const Vec& start) override { start_ = start; }
    void Add(const Edge& edge) override;
    void End() override {}

   private:
    JerkPlanner& planner_;
    Vec start_;
  };

  void EndLines();
  void Dispatch(const Waiting& waiting);

  MotionSink& sink_;
  Averager averager_;
  SCurveLineRunner line_runner_;
  PathPlanner base_;
  Collector collector_;
  // In series, they join the square of what one can.
  Merger second_joiner_;
  Merger first_joiner_;
  bool joining_ = false;
  std::shared_ptr<const JerkRules> rules_;
  std::deque<Waiting> waiting_;
  std::shared_ptr<const JerkRules> run_rules_;  // Set during an averaged run.
  bool run_is_ending_ = false;
  std::optional<RestToRestArc> arc_;
};

}  // namespace glidepath
