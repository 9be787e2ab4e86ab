// Runs each piece as fast as look-ahead allows, and writes the motion as cubics.
#pragma once

#include "planner/motion/motion_sink.h"
#include "planner/motion/path/path_look_ahead.h"

namespace glidepath {

class PieceRunner {
 public:
  // The sink must outlive the runner.
  explicit PieceRunner(MotionSink& sink) : sink_(sink) {}

  // Speeds up, cruises and brakes, as far as the piece has room for each.
  void Run(const Vec& start, const BrakedPiece& braked);

 private:
  // A place on the piece. It is measured from both ends, because the nearer gives the position
  // with less rounding.
  struct Station {
    double from_start = 0;
    double to_end = 0;
    double speed = 0;
  };

  // Constant ds/dt^2 between two stations.
  void RunPhase(const Station& from, const Station& to, double length);
  void DrawPhase(const Station& from, const Station& to, double duration_s, double end_time_s);
  [[nodiscard]] int CubicsNeeded(double from_speed, double to_speed, double duration_s) const;
  void DrawTo(const Station& to, double time_s);

  MotionSink& sink_;
  const Piece* piece_ = nullptr;  // Both valid during Run().
  const Vec* start_ = nullptr;
  double level_ = 0;
  double speed_ = 0;
  Vec velocity_;
};

}  // namespace glidepath
