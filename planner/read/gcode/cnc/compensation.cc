#include "planner/read/gcode/cnc/compensation.h"

#include <fmt/core.h>

#include <numbers>

#include "planner/base/fixed_math.h"

namespace glidepath::gcode {
namespace {

// The standard library's own versions of these round differently from CPU to CPU.
double Magnitude(Point2 a) { return std::sqrt(Square(a.real()) + Square(a.imag())); }
Point2 Unit(Point2 a) { return a / Magnitude(a); }
double Dot(Point2 a, Point2 b) { return a.real() * b.real() + a.imag() * b.imag(); }
double Cross(Point2 a, Point2 b) { return a.real() * b.imag() - a.imag() * b.real(); }
Point2 Left(Point2 a) { return {-a.imag(), a.real()}; }

Point2 DirectionAt(const OffsetCurve& curve, Point2 point) {
  if (!curve.center) return curve.direction;
  const double sense = Cross(curve.point - *curve.center, curve.direction) > 0 ? 1 : -1;
  return Left(point - *curve.center) * sense;
}

// The line on which a circle's crossings with another curve lie.
std::optional<OffsetCurve> ChordLine(Point2 center, double radius, const OffsetCurve& other) {
  if (!other.center) return other;
  const Point2 apart = *other.center - center;
  const double distance = Magnitude(apart);
  if (distance < kMinMoveLength) return std::nullopt;
  const double along =
      (Square(distance) + Square(radius) - Square(Magnitude(other.point - *other.center))) /
      (2 * distance);
  return OffsetCurve{center + Unit(apart) * along, Left(Unit(apart)), std::nullopt};
}

Point2 InPlane(const Vec& point, Plane plane) {
  return {point[AxesOf(plane).first], point[AxesOf(plane).second]};
}

Vec WithPlanePoint(Vec point, Point2 in_plane, Plane plane) {
  point[AxesOf(plane).first] = in_plane.real();
  point[AxesOf(plane).second] = in_plane.imag();
  return point;
}

// Where the curve before an inside corner meets the one after it. `side` is 1 if the tool is on the
// left, and -1 if on the right. Nothing if they do not meet.
std::optional<Point2> Intersection(const OffsetCurve& before, const OffsetCurve& after,
                                   double side) {
  const OffsetCurve& circle = before.center ? before : after;
  if (!circle.center) {
    const double sine = Cross(before.direction, after.direction);
    if (sine == 0) return std::nullopt;
    return before.point +
           before.direction * (Cross(after.point - before.point, after.direction) / sine);
  }
  const Point2 center = *circle.center;
  const double radius = Magnitude(circle.point - center);
  const std::optional<OffsetCurve> line = ChordLine(center, radius, before.center ? after : before);
  if (!line) return std::nullopt;
  const Point2 foot = line->point + line->direction * Dot(center - line->point, line->direction);
  const double half_squared = Square(radius) - Square(Magnitude(foot - center));
  if (half_squared < 0) return std::nullopt;
  // At one of the two crossings, the path turns towards the tool, as the corner does.
  const Point2 half = line->direction * std::sqrt(half_squared);
  return side * Cross(DirectionAt(before, foot + half), DirectionAt(after, foot + half)) > 0
             ? foot + half
             : foot - half;
}

using std::numbers::pi;

// Within this angle of straight on, LinuxCNC takes a join as smooth.
constexpr double kSmoothJoin = 0.05;

Point2 CenterOf(const Arc& arc) { return {arc.center.first, arc.center.second}; }

// The angle along the arc from one point to another. Only a smooth join goes backwards, and little.
double AngleAlong(const Arc& arc, Point2 from, Point2 to) {
  const Point2 a = from - CenterOf(arc);
  const Point2 b = to - CenterOf(arc);
  const double angle = (arc.sweep < 0 ? -1 : 1) * FixedAtan2(Cross(a, b), Dot(a, b));
  return angle < -pi / 2 ? angle + 2 * pi : angle;
}

}  // namespace

void Compensation::Begin(double radius, Plane plane, bool in_inches) {
  // LinuxCNC refuses an arc that a join has lengthened by more radians than these.
  sweep_slack_ = in_inches ? 0.001 : 0.0254;
  radius_ = radius;
  plane_ = plane;
  entered_ = false;
}

void Compensation::End(Line& line) {
  Flush(line);
  must_leave_straight_ = must_leave_straight_ || entered_;
  radius_ = 0;
  entered_ = false;
}

bool Compensation::Attach(Line& line) {
  if (held_.empty()) return true;
  line.HoldIn(&held_);
  if (held_.size() <= kMaxHeld) return true;
  Flush(line);
  return line.Fail(
      code::kTooLarge,
      fmt::format("over {} commands under cutter compensation have no move in the plane; add G40",
                  kMaxHeld));
}

bool Compensation::Flush(Line& line) { return held_.empty() || Release(last_.point, line); }

OffsetCurve Compensation::CurveAt(const Move& move, const Vec& point) const {
  const Point2 at = InPlane(point, plane_);
  OffsetCurve curve = {
      .point = {}, .direction = InPlane(move.end - move.start, plane_), .center = {}};
  if (move.arc) {
    curve.center = CenterOf(*move.arc);
    curve.direction = Left(at - CenterOf(*move.arc)) * move.arc->sweep;
  }
  curve.direction = Unit(curve.direction);
  curve.point = at + Left(curve.direction) * radius_;
  return curve;
}

bool Compensation::Add(const Move& move, Line& line) {
  if (std::exchange(must_leave_straight_, false) && move.arc) {
    return line.Fail(
        code::kBadArc,
        "the move that leaves cutter compensation must be straight; add a G0 or G1 after G40");
  }
  if (radius_ == 0) {
    line.Emit(move);
    return true;
  }
  if (move.arc && radius_ * move.arc->sweep > 0 &&
      std::min(move.arc->start_radius, move.arc->end_radius) <= std::abs(radius_)) {
    return line.Fail(code::kGouge, fmt::format("a tool of radius {:g} mm would gouge inside this "
                                               "arc of radius {:g} mm; use a smaller one",
                                               std::abs(radius_), move.arc->end_radius));
  }
  if (!entered_) return AddEntry(move, line);
  if (!move.arc && Magnitude(InPlane(move.end - move.start, plane_)) < kMinMoveLength) {
    Move beside = move;
    beside.start = tool_;
    tool_ = beside.end = WithPlanePoint(move.end, last_.point, plane_);
    line.Emit(beside);
    return true;
  }
  const bool turned = TurnCorner(move, CurveAt(move, move.start), line);
  if (!turned) Flush(line);
  Hold(move, CurveAt(move, move.end), line);
  holds_entry_ = false;
  if (move.arc)
    lost_sweep_ = AngleAlong(*move.arc, InPlane(move.start, plane_),
                             InPlane(std::get<Move>(held_.front().action).start, plane_));
  return turned;
}

bool Compensation::AddEntry(const Move& move, Line& line) {
  const Point2 start = InPlane(move.start, plane_);
  if (Magnitude(InPlane(move.end, plane_) - start) <= std::abs(radius_)) {
    return line.Fail(code::kGouge, fmt::format("the move that enters cutter compensation must be "
                                               "longer than the tool's radius of {:g} mm",
                                               std::abs(radius_)));
  }
  OffsetCurve end = CurveAt(move, move.end);
  Move entry = move;
  if (entry.arc) {
    // It becomes the arc from where the tool is that ends beside the path, and along it.
    const Point2 chord = start - end.point;
    const Point2 inward = Unit(CenterOf(*entry.arc) - end.point);
    if (Dot(chord, inward) < 1e-4 * Magnitude(chord)) {
      return line.Fail(
          code::kGouge,
          "the arc that enters cutter compensation is too tight for the tool; use a smaller one");
    }
    const Point2 center = end.point + inward * (Dot(chord, chord) / (2 * Dot(chord, inward)));
    end.center = center;
    entry.arc = ArcAround(move.start, WithPlanePoint(move.end, end.point, plane_), plane_,
                          {center.real(), center.imag()}, entry.arc->sweep < 0, 1);
  }
  tool_ = move.start;
  Hold(entry, end, line);
  entered_ = holds_entry_ = true;
  return true;
}

bool Compensation::TurnCorner(const Move& move, const OffsetCurve& after, Line& line) {
  const double side = radius_ > 0 ? 1 : -1;
  // How far the path turns away from the tool, from -pi/2 to 3 pi/2.
  double away = -side * FixedAtan2(Cross(last_.direction, after.direction),
                                   Dot(last_.direction, after.direction));
  if (away <= -pi / 2) away += 2 * pi;
  // At a cusp, an arc that curls towards the other move makes the corner an inside one.
  const OffsetCurve& curled = move.arc ? after : last_;
  const bool curls_in =
      curled.center && side * Cross(curled.direction, *curled.center - curled.point) < 0;
  if (away < -kSmoothJoin || away > pi + kSmoothJoin || (away > pi - kSmoothJoin && curls_in)) {
    const std::optional<Point2> meeting = Intersection(last_, after, side);
    if (meeting && !held_.empty()) return Release(*meeting, line);
    return line.Fail(code::kGouge,
                     "the tool would gouge in the inside corner before this move; use a smaller "
                     "tool, or round the corner");
  }
  if (!Flush(line)) return false;
  if (away <= kSmoothJoin) return true;

  Move around = {.start = tool_,
                 .end = WithPlanePoint(tool_, after.point, plane_),
                 .feed = move.feed,
                 .kind = move.kind,
                 .addressing = move.addressing};
  if (move.kind != MotionKind::kRapid) {
    const Point2 corner = InPlane(move.start, plane_);
    around.arc =
        ArcAround(around.start, around.end, plane_, {corner.real(), corner.imag()}, side > 0, 1);
  }
  line.Emit(around);
  tool_ = around.end;
  return true;
}

void Compensation::Hold(Move move, const OffsetCurve& end, Line& line) {
  move.start = tool_;
  tool_ = move.end = WithPlanePoint(move.end, end.point, plane_);
  last_ = end;
  lost_sweep_ = 0;
  line.HoldIn(&held_);
  line.Emit(move);
}

bool Compensation::Release(Point2 end, Line& line) {
  Move& first = std::get<Move>(held_.front().action);
  first.end = WithPlanePoint(first.end, end, plane_);
  bool reachable =
      holds_entry_ || Dot(end - InPlane(first.start, plane_), last_.direction) >= -kMinMoveLength;
  if (first.arc) {
    const Arc whole = *first.arc;
    const double sense = whole.sweep < 0 ? -1 : 1;
    const double lost = lost_sweep_ + AngleAlong(whole, end, last_.point);
    const double sweep = std::abs(whole.sweep) - lost;
    reachable = sweep >= -kMinMoveLength && lost >= -sweep_slack_;
    first.arc = ArcAround(first.start, first.end, plane_, whole.center, sense < 0, 1);
    first.arc->sweep = sense * sweep;
    if (sweep <= kMinMoveLength) first.arc.reset();
  }
  const Source source = held_.front().source;
  for (Operation& operation : held_) {
    if (Move* const move = std::get_if<Move>(&operation.action))
      move->end = WithPlanePoint(move->end, end, plane_);
  }
  tool_ = WithPlanePoint(tool_, end, plane_);
  line.Release(held_);
  return reachable ||
         line.FailAt(source, code::kGouge,
                     fmt::format("the tool cannot reach this move without gouging a neighbour, at "
                                 "a radius of {:g} mm; use a smaller tool",
                                 std::abs(radius_)));
}

}  // namespace glidepath::gcode
