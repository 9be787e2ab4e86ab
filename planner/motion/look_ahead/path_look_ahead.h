// Look-ahead under path control. PathLookAhead is the backward pass, which finds how fast each
// piece may be left. PieceRunner is the forward pass, which runs it that fast and writes it as
// cubics.
#pragma once

#include <cstddef>
#include <cstdint>

#include "planner/motion/look_ahead/piece.h"
#include "planner/motion/ring_buffer.h"
#include "planner/motion/timer.h"

namespace glidepath {

// A piece, with the highest exit v2 from which the rest of the path can be run.
struct PlannedPiece {
  Piece piece;
  double max_entry_v2 = 0;  // What the join with the piece before allows.
  double exit_v2 = 0;
  double braking_v2 = 0;  // MaxEntryV2(exit_v2).
};

// Gives the same speeds as planning the whole path at once, as long as braking fits in the window.
class PathLookAhead final : public PieceSink {
 public:
  static constexpr std::size_t kWindowPieces = 60000;

  // The machine must be able to stop within `horizon_moves` after the current one; 0 is no limit.
  explicit PathLookAhead(std::uint32_t horizon_moves) : horizon_moves_(horizon_moves) {}

  // Requires that every piece has been taken.
  void Begin(const Vec& start) override { start_ = start; }
  void Add(const Piece& piece) override;
  void End() override;

  [[nodiscard]] bool ready() const { return ready_ > 0; }
  // These require ready().
  [[nodiscard]] const PlannedPiece& first() const { return pieces_[0]; }
  [[nodiscard]] const Vec& start_of_first() const { return start_; }
  void TakeFirst();

 private:
  // Plans for a stop at the window's end, and returns how many pieces no later one can change.
  std::size_t PlanBackward();
  void ApplyHorizon();

  std::uint32_t horizon_moves_;
  RingBuffer<PlannedPiece> pieces_;
  Vec start_;
  std::size_t ready_ = 0;
  std::size_t next_pass_at_ = 0;
  std::uint64_t taken_ = 0;
  // The pieces, counted from the job's first, that begin a move whose horizon is still to come.
  RingBuffer<std::uint64_t> move_starts_;
};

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
  void Run(const Vec& start, const PlannedPiece& planned);

 private:
  // A place on the piece. It is measured from both ends, because the nearer gives the position
  // with less rounding.
  struct PiecePoint {
    double from_start = 0;
    double to_end = 0;
    double speed = 0;
  };

  // Constant ds/dt^2 between two stations.
  void RunPhase(const PiecePoint& from, const PiecePoint& to, double length);
  void EmitPhase(const PiecePoint& from, const PiecePoint& to, double duration_s,
                 double end_time_s);
  [[nodiscard]] int CubicsNeeded(double from_speed, double to_speed, double duration_s) const;
  void EmitTo(const PiecePoint& to, double time_s);

  MotionSink& sink_;
  LineRunner* line_runner_;
  const Piece* piece_ = nullptr;  // Both valid during Run().
  const Vec* start_ = nullptr;
  double v2_ = 0;
  double speed_ = 0;
  Vec velocity_;
};

}  // namespace glidepath
