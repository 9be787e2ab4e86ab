// Times a short run under each of several sets of rules, and performs the quickest.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "planner/motion/run_planner.h"

namespace glidepath {

// Rounding a corner can cost more than it saves, as between a slow move and a fast one. Over a long
// run the gains at other corners outweigh that; a short one is tried out, so that blending is not
// slower than stopping. Call Work() until it returns false before anything else.
class Rehearsal {
 public:
  static constexpr std::size_t kMaxMoves = 256;

  using MakePlanner = std::function<std::unique_ptr<RunPlanner>(MotionSink&)>;

  // The sink must outlive this.
  Rehearsal(const MakePlanner& make_planner, MotionSink& sink)
      : understudy_(make_planner(stopwatch_)), performer_(make_planner(sink)) {}

  // For the moves that follow: always equally many, and the first is the one for long runs.
  void SetChoices(std::vector<PathRules> choices) {
    choices_ = std::make_shared<const std::vector<PathRules>>(std::move(choices));
  }
  void Add(const LabelledMove& move);
  void Stop();
  bool Work();

 private:
  using Choices = std::shared_ptr<const std::vector<PathRules>>;

  class Stopwatch final : public MotionSink {
   public:
    double Advance(const MoveLabel& /*label*/, double duration_s, bool /*at_feed*/) override {
      return reading_s += duration_s;
    }
    [[nodiscard]] bool wants_segments() const override { return false; }
    void Draw(const MoveLabel& /*label*/, double /*end_time_s*/, const Vec& /*end_position*/,
              const Vec& /*start_velocity*/, const Vec& /*end_velocity*/) override {}

    double reading_s = 0;
  };

  // A planner, and the rules that it was last given.
  struct Player {
    explicit Player(std::unique_ptr<RunPlanner> owned) : planner(std::move(owned)) {}
    void Play(const LabelledMove& move, const Choices& from, std::size_t choice);

    std::unique_ptr<RunPlanner> planner;
    Choices choices;
    const PathRules* rules = nullptr;
  };

  struct HeldMove {
    LabelledMove move;
    Choices choices;
  };

  enum class Stage : std::uint8_t { kHolding, kRehearsing, kPerforming, kPassingOn };

  void Start(Stage stage, std::size_t choice);
  void Conclude();

  Stopwatch stopwatch_;
  Player understudy_;
  Player performer_;
  Choices choices_;
  std::vector<HeldMove> held_;
  Stage stage_ = Stage::kHolding;
  bool run_is_whole_ = false;
  std::size_t choice_ = 0;
  std::size_t played_ = 0;  // One more than the moves held once the stop has been played too.
  std::size_t best_choice_ = 0;
  double best_s_ = 0;
};

}  // namespace glidepath
