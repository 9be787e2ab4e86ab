#include "planner/motion/path/smooth/smoother.h"

#include "planner/model/move.h"

namespace glidepath {
namespace {

constexpr std::size_t kWindowEdges = 512;
constexpr std::size_t kOverlapEdges = 48;
constexpr int kNormalRounds = 5;
constexpr int kBestRounds = 40;
// These two are in tolerances. A sliver that counted at its own length would stall its neighbours.
constexpr double kLeastSpan = 0.2;
constexpr double kLongLine = 200;

Xyz XyzOf(const Vec& point) { return {point[kX], point[kY], point[kZ]}; }

// The shift, cut back to the node's room and the machine's travel.
Vec SafeShift(const Node& node, const Edge& edge) {
  const double size = Norm(node.shift);
  if (node.room == 0 || !std::isfinite(size)) return {};
  const Xyz shift = node.shift * (size > node.room ? node.room / size : 1);
  const Bounds& travel = edge.rules->travel;
  return Min(Max(Vec{{shift.x, shift.y, shift.z}}, Min(travel.min - edge.end, {})),
             Max(travel.max - edge.end, {}));
}

}  // namespace

void Smoother::Begin(const Vec& start) {
  Restart(start);
  next_.Begin(start);
}

void Smoother::Restart(const Vec& start) {
  nodes_.assign(1, {});
  end_ = XyzOf(start);
  last_room_ = 0;
}

void Smoother::End() {
  Release(0);
  next_.End();
}

void Smoother::Add(const Edge& edge) {
  const PathRules& rules = *edge.rules;
  const Xyz travel = XyzOf(edge.end) - end_;
  const double length = Norm(travel);
  if (rules.smoothing_mm == 0 || length < kMinMoveLength) {
    Release(0);
    Restart(edge.end);
    next_.Add(edge);
    return;
  }
  const bool best = rules.effort == Effort::kBest;
  // At normal effort a long line stays where it was programmed: it is likely a wall of the part.
  const bool stays = !best && length > kLongLine * rules.smoothing_mm;
  // Moving an end further than this would add more to a slow or tiny edge than it could win.
  const double feed_radius = Square(edge.label.feed) / rules.bend_acceleration;
  const double worthwhile = std::min(feed_radius, length / kLeastSpan);
  const double room = stays ? 0 : std::min({rules.smoothing_mm, edge.Room(), worthwhile});
  const double least_span = kLeastSpan * rules.smoothing_mm;
  const double span = std::max(length, least_span);
  Node& corner = nodes_.back();
  corner.room = std::min(last_room_, room);
  if (!best) corner.leg = std::min(corner.leg, span / 2);
  last_room_ = room;
  end_ = XyzOf(edge.end);
  // What a sliver lacks of its span goes on as the edge before it did.
  nodes_.push_back({.direction = (travel + corner.direction * (span - length)) * (1 / span),
                    .span = span,
                    .feed = edge.label.feed,
                    .feed_radius = best ? kUnlimited : feed_radius,
                    .leg = best ? std::max(edge.leg_mm, least_span / 2) : span / 2});
  edges_.push_back(edge);
  if (best) edges_.back().leg_mm = nodes_.back().leg;
  if (edges_.size() == kWindowEdges) Release(kOverlapEdges);
}

void Smoother::Release(std::size_t kept) {
  if (edges_.empty()) return;
  if (edges_.size() > 1) {
    const PathRules& rules = *edges_.back().rules;
    const bool best = rules.effort == Effort::kBest;
    relaxation_.Run(nodes_, best ? kBestRounds : kNormalRounds);
    if (best) racing_line_.Run(nodes_, rules.limits.acceleration);
  }
  const std::size_t passed = nodes_.size() - edges_.size();
  const std::size_t count = edges_.size() - kept;
  for (std::size_t i = 0; i < count; ++i) {
    Node& node = nodes_[passed + i];
    const Vec shift = SafeShift(node, edges_[i]);
    next_.Add(edges_[i], shift);
    // It is now pinned where it went.
    node.direction = node.direction + XyzOf(shift) * (1 / node.span);
    if (kept > 0) {
      Node& next = nodes_[passed + i + 1];
      next.direction = next.direction - XyzOf(shift) * (1 / next.span);
    }
    node.shift = {};
    node.room = 0;
  }
  edges_.erase(edges_.begin(), edges_.begin() + static_cast<std::ptrdiff_t>(count));
  nodes_.erase(nodes_.begin(), nodes_.end() - static_cast<std::ptrdiff_t>(kept + 2));
}

}  // namespace glidepath
