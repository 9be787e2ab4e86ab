// Cutter radius compensation: puts the tool beside the programmed path, as LinuxCNC does.
#pragma once

#include <complex>
#include <cstddef>
#include <optional>

#include "planner/model/operation.h"
#include "planner/read/gcode/line.h"

namespace glidepath::gcode {

// A point in the plane of compensation, whose first axis is the real part.
using Point2 = std::complex<double>;

// A line through `point`, or a circle through it around `center`.
struct OffsetCurve {
  Point2 point;
  Point2 direction;  // Of travel at `point`; a unit vector.
  std::optional<Point2> center;
};

// An outside corner gets an arc, and an inside corner shortens both moves. So a move is held, with
// all that follows it, until the next one in the plane is known.
class Compensation {
 public:
  static constexpr std::size_t kMaxHeld = 10000;

  // A positive radius is to the left, and 0 is off. The next move is the entry.
  void Begin(double radius, Plane plane, bool in_inches);
  // Leaves the tool beside the path, so the next move must be straight.
  void End(Line& line);

  // Call before anything is emitted on a line.
  bool Attach(Line& line);
  // Passes a programmed move on.
  bool Add(const Move& move, Line& line);
  // Lets go of what is held, without waiting for the next corner.
  bool Flush(Line& line);

 private:
  [[nodiscard]] OffsetCurve CurveAt(const Move& move, const Vec& point) const;
  bool AddEntry(const Move& move, Line& line);
  bool TurnCorner(const Move& move, const OffsetCurve& after, Line& line);
  void Hold(Move move, const OffsetCurve& end, Line& line);
  // Ends the held move at `end`, and lets go of it.
  bool Release(Point2 end, Line& line);

  double radius_ = 0;
  Plane plane_ = Plane::kXY;
  bool entered_ = false;
  bool must_leave_straight_ = false;
  Vec tool_;          // At the end of the last move, before a corner shortens it.
  OffsetCurve last_;  // There.
  Operations held_;   // The first is that move, with its arc as programmed.
  bool holds_entry_ = false;
  double lost_sweep_ = 0;  // What the corner before it took of a held arc.
  double sweep_slack_ = 0;
};

}  // namespace glidepath::gcode
