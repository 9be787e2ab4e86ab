#include "planner/motion/path/feed_guard.h"

#include <utility>

namespace glidepath {
namespace {

// A piece is slowed as a whole if cutting it would free less than this share of it.
constexpr double kLeastRest = 1e-3;

void Cap(Piece& piece, double speed) {
  piece.max_cruise_v2 = std::min(piece.max_cruise_v2, Square(speed));
  piece.max_entry_v2 = piece.max_exit_v2 = piece.exit_v2_at_max_entry = piece.max_cruise_v2;
}

// Returns the first part, and leaves the last `tail_length` in `piece`.
Piece CutOffHead(Piece& piece, double tail_length) {
  Piece head = piece;
  head.length = piece.length - tail_length;
  head.end_direction = piece.end_direction -
                       (piece.end_direction - piece.start_direction) * (tail_length / piece.length);
  head.end = piece.end - (piece.end_direction + head.end_direction) * (tail_length / 2);
  piece.start_direction = head.end_direction;
  piece.length = tail_length;
  return head;
}

}  // namespace

void FeedGuard::Begin(const Vec& start) {
  last_feed_ = kUnlimited;
  zone_ = later_zone_ = {};
  next_.Begin(start);
}

void FeedGuard::Add(const Piece& piece) {
  const double margin_s = piece.rules->feed_margin_s;
  if (margin_s == 0) {
    next_.Add(piece);
    return;
  }
  const double last_feed = std::exchange(last_feed_, piece.feed);
  if (piece.feed < last_feed) SlowTail(piece.feed, piece.feed * margin_s);
  if (piece.feed > last_feed) OpenZone(last_feed, last_feed * margin_s);
  HoldInZones(piece);
  Release(margin_s);
}

void FeedGuard::End() {
  for (; !held_.empty(); held_.pop_front()) next_.Add(held_.front());
  held_length_ = 0;
  next_.End();
}

void FeedGuard::OpenZone(double feed, double length) {
  Zone& zone = feed <= zone_.feed ? zone_ : later_zone_;
  zone = {std::min(zone.feed, feed), std::max(zone.length, length)};
}

void FeedGuard::SlowTail(double feed, double length) {
  for (auto piece = held_.end(); piece != held_.begin() && length > 0;) {
    --piece;
    if (length < (1 - kLeastRest) * piece->length && Square(feed) < piece->max_cruise_v2) {
      const Piece head = CutOffHead(*piece, std::max(length, 1e-9 * piece->length));
      piece = held_.insert(piece, head) + 1;
    }
    Cap(*piece, feed);
    length -= piece->length;
  }
}

void FeedGuard::HoldInZones(Piece piece) {
  held_length_ += piece.length;
  for (bool whole = false; !whole;) {
    const double covered = std::max(zone_.length, 1e-9 * piece.length);
    whole = Square(zone_.feed) >= piece.max_cruise_v2 || covered >= (1 - kLeastRest) * piece.length;
    Piece& part = held_.emplace_back(whole ? piece : CutOffHead(piece, piece.length - covered));
    Cap(part, zone_.feed);
    zone_.length -= part.length;
    later_zone_.length -= part.length;
    if (later_zone_.length <= 0) later_zone_ = {};
    if (zone_.length <= 0 || !whole) zone_ = std::exchange(later_zone_, {});
  }
}

void FeedGuard::Release(double margin_s) {
  while (held_.size() > 1) {
    Piece& first = held_.front();
    // No feed above this speed can have its margin reach back here.
    const double safe_speed = (held_length_ - first.length) / margin_s;
    if (Square(safe_speed) < first.max_cruise_v2) {
      if (held_.size() <= kMaxHeld) return;
      Cap(first, std::max(safe_speed, kMinLimit));
    }
    held_length_ -= first.length;
    next_.Add(first);
    held_.pop_front();
  }
}

}  // namespace glidepath
