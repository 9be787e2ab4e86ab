// Runs each piece as fast as look-ahead allows, and writes the motion as cubics.
#pragma once

#include "planner/motion/motion_sink.h"
#include "planner/motion/path/path_look_ahead.h"

namespace glidepath {

// Another way to run a straight piece.
class LineRunner {
 public:
  virtual ~LineRunner() = default;

  // Returns false, having done nothing, if it would be no quicker.
  virtual bool TryRun(const Vec& start, const Piece& line, double entry_speed,
                      double exit_speed) = 0;
};

class PieceRunner {
 public:
  // Both must outlive the runner. `line_runner` may be null.
  PieceRunner(MotionSink& sink, LineRunner* line_runner) : sink_(sink), line_runner_(line_runner) {}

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
  LineRunner* line_runner_;
  const Piece* piece_ = nullptr;  // Both valid during Run().
  const Vec* start_ = nullptr;
  double level_ = 0;
  double speed_ = 0;
  Vec velocity_;
};

}  // namespace glidepath
