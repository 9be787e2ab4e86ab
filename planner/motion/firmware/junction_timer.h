// Times a job as printer firmware will run it.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>

#include "planner/motion/firmware/corner_model.h"
#include "planner/motion/firmware/junction_look_ahead.h"
#include "planner/motion/schedule.h"
#include "planner/motion/timer.h"

namespace glidepath {

class JunctionTimer final : public Timer {
 public:
  // The schedule must outlive the timer.
  JunctionTimer(const Machine& machine, Schedule& schedule)
      : model_(machine), schedule_(schedule) {}

  // How many chords an arc of this length is cut into.
  static std::uint64_t ChordCount(const Arc& arc, double length);

  void Add(const Move& move, Source source) override;
  void Stop() override;
  void SetLimits(const Machine& machine) override { model_ = CornerModel(machine); }
  // Firmware has no path modes.
  void SetPathControl(const PathControl& /*control*/) override {}
  bool Work() override;

 private:
  // An arc on its way into the look-ahead.
  struct Chords {
    Move arc;
    MoveLabel label;
    std::uint64_t count = 0;
    std::uint64_t done = 0;
    Vec reached;
  };

  // How a trapezoid's time and length are shared out.
  struct Phases {
    explicit Phases(const Trapezoid& move);
    Phases() = default;

    double rise_s = 0;
    double cruise_s = 0;
    double fall_s = 0;
    double rise_length = 0;
    double fall_length = 0;
    double inverse_length = 0;
  };

  static constexpr std::size_t kStepsPerCall = 32;

  void AddStroke(const Stroke& stroke, const Vec& end, const MoveLabel& label);
  void AddChord(Chords& chords);
  void RunReady();
  void Run(const Trapezoid& move, const Phases& phases);

  CornerModel model_;
  Schedule& schedule_;
  JunctionLookAhead look_ahead_;
  std::optional<Stroke> last_stroke_;  // Empty at rest.
  std::optional<Chords> chords_;
  std::array<Trapezoid, kStepsPerCall> ready_;
  std::array<Phases, kStepsPerCall> phases_;
  Vec position_;  // At the end of the last move run.
};

}  // namespace glidepath
