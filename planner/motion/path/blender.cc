#include "planner/motion/path/blender.h"

#include "planner/model/move.h"

namespace glidepath {
namespace {

// A smaller change of direction is rounding in a straight line.
constexpr double kLeastTurn = 1e-13;
// A slight turn is spread over at least this time, so that it makes no absurdly short segment.
constexpr double kLeastLegS = 1e-4;
// Keeps a corner passable when smoothing has left it no room.
constexpr double kLeastLegMm = 1e-12;

// The longest leg for which |D + K| <= room.
double LegWithinRoom(const Vec& shift, const Vec& turn, double turn_squared, double room) {
  if (room == kUnlimited) return kUnlimited;
  const double inward = Dot(shift, turn);
  const double spare = std::max(0.0, Square(room) - Dot(shift, shift));
  return 4 * (std::sqrt(Square(inward) + turn_squared * spare) - inward) / turn_squared;
}

}  // namespace

void Blender::Begin(const Vec& start) {
  unshifted_end_ = end_ = start;
  entry_leg_ = 0;
  next_.Begin(start);
}

void Blender::Add(const Edge& edge, const Vec& shift) {
  const Vec end = edge.end + shift;
  const Vec travel = end - end_;
  // Smoothing may squeeze an edge to nothing. Its direction then shrinks, and its length stays.
  const Vec unshifted = edge.end - unshifted_end_;
  const double length = travel == unshifted
                            ? FeedLength(travel)
                            : std::max(LinearNorm(travel), FeedLength(unshifted) / 4);
  if (length == 0) return;
  unshifted_end_ = edge.end;
  end_ = end;

  Side& side = SideAt(count_++);
  side.edge = edge;
  side.edge.end = end;
  side.shift = shift;
  side.direction = travel * (1 / length);
  side.length = length;
  side.speed =
      std::min({edge.feed, edge.rules->limits.velocity.Along(side.direction), kTopVelocity});
  side.turn_s = side.leg = 0;
  if (count_ == 1) return;

  Side& previous = SideAt(count_ - 2);
  SizeCorner(previous, side);
  if (count_ == 3) {
    ShareEdge(SideAt(0), previous);
    EmitFirst();
  }
}

void Blender::End() {
  while (count_ > 0) EmitFirst();
  next_.End();
}

void Blender::SizeCorner(Side& before, const Side& after) {
  const Vec turn = after.direction - before.direction;
  const double turn_squared = Dot(turn, turn);
  if (turn_squared < Square(kLeastTurn)) return;
  before.turn_s = before.edge.rules->limits.acceleration.Usage(turn);
  if (after.edge.rules != before.edge.rules) {
    before.turn_s = std::max(before.turn_s, after.edge.rules->limits.acceleration.Usage(turn));
  }
  const double speed = std::min(before.speed, after.speed);
  // A blend is longer than full speed needs, which leaves some acceleration for changing speed. But
  // the part that it takes from a faster move is run at the slower one's speed.
  const double margin = 1 + speed / std::max(before.speed, after.speed);
  const double useful = before.edge.leg_mm > 0
                            ? before.edge.leg_mm
                            : speed * std::max(margin * speed * before.turn_s / 2, kLeastLegS);
  const double room = std::min(before.edge.ToleranceLeft(), after.edge.ToleranceLeft());
  const double allowed =
      std::max(LegWithinRoom(before.shift, turn, turn_squared, room), kLeastLegMm);
  before.leg = std::min({useful, allowed, before.length, after.length});
  // Merging must not let a blend skip a move that has to be touched.
  if (before.edge.rules->touches_each_move || after.edge.rules->touches_each_move) {
    before.leg = std::min({before.leg, before.edge.origin.last_mm, after.edge.origin.first_mm});
  }
}

// Two corners that want more than the edge between them get shares that let them be taken at the
// same speed, or that keep the proportions in which they were laid out.
void Blender::ShareEdge(Side& before, Side& shared) {
  if (before.leg + shared.leg <= shared.length) return;
  const double share =
      std::clamp(before.edge.leg_mm > 0 ? before.leg / (before.leg + shared.leg)
                                        : before.turn_s / (before.turn_s + shared.turn_s),
                 0.01, 0.99);
  before.leg = std::min(before.leg, std::max(share * shared.length, shared.length - shared.leg));
  shared.leg = std::min(shared.leg, shared.length - before.leg);
}

void Blender::EmitFirst() {
  const Side& side = SideAt(0);
  EmitLine(side);
  if (side.leg > 0) EmitCorner(side, SideAt(1));
  entry_leg_ = side.leg;
  ++first_;
  --count_;
}

void Blender::EmitLine(const Side& side) {
  const double length = side.length - entry_leg_ - side.leg;
  if (length <= 1e-15 * side.length) return;
  const PathRules& rules = *side.edge.rules;
  const double acceleration =
      std::min(rules.line_acceleration.Along(side.direction), kTopAcceleration);
  next_.Add({.end = side.edge.end - side.direction * side.leg,
             .start_direction = side.direction,
             .end_direction = side.direction,
             .label = side.edge.label,
             .rules = side.edge.rules,
             .length = length,
             .feed = side.edge.feed,
             .max_cruise_v2 = Square(side.speed),
             .line_acceleration = std::min(acceleration, rules.ramps.speed_up),
             .line_braking = std::min(acceleration, rules.ramps.braking)});
}

// Each half of the parabola belongs to its own move, and has that move's feed.
void Blender::EmitCorner(const Side& before, const Side& after) {
  const double leg = before.leg;
  const Vec& corner = before.edge.end;
  const Vec middle = (before.direction + after.direction) * 0.5;
  const double centripetal_v2 = 2 * leg / before.turn_s;
  const auto emit_half = [&](const Side& side, const Vec& end, const Vec& from, const Vec& to) {
    const double usage = side.edge.rules->limits.velocity.Usage(middle);
    const double speed = side.speed * usage > 1 ? 1 / usage : side.speed;
    Piece half = {
        .end = end,
        .start_direction = from,
        .end_direction = to,
        .label = side.edge.label,
        .rules = side.edge.rules,
        .length = leg,
        .feed = side.edge.feed,
        .max_cruise_v2 = std::min(Square(speed), kCurveAccelerationShare * centripetal_v2),
        .centripetal_v2 = centripetal_v2};
    // On a coarse piece, a fast entry would force a slow exit.
    if (before.edge.leg_mm > 0) AllowAboveCruise(half, Square(speed));
    next_.Add(half);
  };
  emit_half(before, corner + (after.direction - before.direction) * (leg / 4), before.direction,
            middle);
  emit_half(after, leg == after.length ? after.edge.end : corner + after.direction * leg, middle,
            after.direction);
}

}  // namespace glidepath
