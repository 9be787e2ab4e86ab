#include "planner/motion/path/path_look_ahead.h"

namespace glidepath {
namespace {

double JoinCap(const Piece& before, const Piece& after) {
  return std::min(before.exit_cap, after.entry_cap);
}

}  // namespace

void PathLookAhead::Add(const Piece& piece) {
  const bool moving = !pieces_.empty();
  if (moving && horizon_moves_ > 0 && piece.label.number != pieces_.back().piece.label.number) {
    move_starts_.push_back(taken_ + pieces_.size());
    ApplyHorizon();
  }
  const double entry_cap = moving ? JoinCap(pieces_.back().piece, piece) : 0;
  pieces_.push_back({.piece = piece, .entry_cap = entry_cap});

  const std::size_t waiting = pieces_.size() - ready_;
  if (waiting < next_pass_at_) return;
  // Past the window, pieces go out as they are: slow enough to stop within what is left of it.
  const std::size_t forced = waiting >= kWindowPieces ? ready_ + kWindowPieces / 6 : 0;
  ready_ = std::max(PlanBackward(), forced);
  // Waiting until the window has doubled keeps the passes linear in the job's length.
  next_pass_at_ = std::min(2 * (pieces_.size() - ready_) + 128, kWindowPieces);
}

void PathLookAhead::End() {
  PlanBackward();
  ready_ = pieces_.size();
  move_starts_.pop_front(move_starts_.size());
}

void PathLookAhead::TakeFirst() {
  start_ = pieces_.front().piece.end;
  pieces_.pop_front();
  --ready_;
  ++taken_;
}

std::size_t PathLookAhead::PlanBackward() {
  std::size_t settled = ready_;
  double level = 0;
  for (std::size_t i = pieces_.size(); i-- > ready_;) {
    BrakedPiece& braked = pieces_[i];
    braked.exit_level = level;
    braked.braking_level = HighestEntry(braked.piece, level);
    level = std::min(braked.entry_cap, braked.braking_level);
    if (level == braked.entry_cap) settled = std::max(settled, i);
  }
  return settled;
}

void PathLookAhead::ApplyHorizon() {
  // A join that has been set free could stop within the window, which ended before its horizon.
  while (move_starts_.front() <= taken_ + ready_ && move_starts_.size() > 1) {
    move_starts_.pop_front();
  }
  if (move_starts_.size() <= horizon_moves_) return;

  // One pass serves several joins, so the work does not grow with the horizon. The later ones
  // look up to a sixteenth less far than they might.
  const std::size_t joins = std::max<std::size_t>(1, horizon_moves_ / 16);
  double level = 0;
  std::size_t index = pieces_.size();
  for (std::size_t join = joins; join-- > 0;) {
    for (const std::size_t start = move_starts_[join] - taken_; index > start;) {
      const BrakedPiece& braked = pieces_[--index];
      const double join_cap = JoinCap(pieces_[index - 1].piece, braked.piece);
      level = std::min(join_cap, HighestEntry(braked.piece, level));
    }
    pieces_[index].entry_cap = std::min(pieces_[index].entry_cap, level);
  }
  move_starts_.pop_front(joins);
}

}  // namespace glidepath
