// Look-ahead over a smooth path: finds how fast each piece may be left.
#pragma once

#include <cstddef>
#include <cstdint>

#include "planner/motion/path/piece.h"
#include "planner/motion/window.h"

namespace glidepath {

// A piece, with the highest exit level from which the rest of the path can be run.
struct BrakedPiece {
  Piece piece;
  double entry_cap = 0;  // What the join with the piece before allows.
  double exit_level = 0;
  double braking_level = 0;  // HighestEntry(exit_level).
};

// Gives the same levels as planning the whole path at once, as long as braking fits in the window.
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
  [[nodiscard]] const BrakedPiece& first() const { return pieces_[0]; }
  [[nodiscard]] const Vec& start_of_first() const { return start_; }
  void TakeFirst();

 private:
  // Plans for a stop at the window's end, and returns how many pieces no later one can change.
  std::size_t PlanBackward();
  void ApplyHorizon();

  std::uint32_t horizon_moves_;
  Window<BrakedPiece> pieces_;
  Vec start_;
  std::size_t ready_ = 0;
  std::size_t next_pass_at_ = 0;
  std::uint64_t taken_ = 0;
  // The pieces, counted from the job's first, that begin a move whose horizon is still to come.
  Window<std::uint64_t> move_starts_;
};

}  // namespace glidepath
