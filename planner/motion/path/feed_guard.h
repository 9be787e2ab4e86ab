// Holds a slow feed for a while before and after its move, so that averaging cannot raise it.
#pragma once

#include <cstddef>
#include <deque>

#include "planner/motion/look_ahead/piece.h"

namespace glidepath {

// The time is the rules' feed_margin_s. Where that is 0, pieces pass straight through.
class FeedGuard final : public PieceSink {
 public:
  explicit FeedGuard(PieceSink& next) : next_(next) {}

  void Begin(const Vec& start) override;
  void Add(const Piece& piece) override;
  void End() override;

 private:
  static constexpr std::size_t kMaxHeld = 256;

  // A feed that holds for some length yet.
  struct Zone {
    double feed = kUnlimited;
    double length = 0;
  };

  void OpenZone(double feed, double length);
  void SlowTail(double feed, double length);
  void HoldInZones(Piece piece);
  void Release(double margin_s);

  PieceSink& next_;
  std::deque<Piece> held_;
  double held_length_ = 0;
  double last_feed_ = kUnlimited;
  // Faster zones that open during the first are taken as one: the slowest, for the longest.
  Zone zone_;
  Zone later_zone_;
};

}  // namespace glidepath
