// How a machine's mechanism bounds the tool: where it can go, where homing leaves it, and how fast
// a move may be. Each kind of mechanism is a file in this folder and a row in kinematics.cc.
#pragma once

#include <cstddef>
#include <memory>
#include <string_view>
#include <vector>

#include "planner/machine/limits.h"
#include "planner/machine/machine.h"
#include "planner/model/axes.h"
#include "planner/model/move.h"

namespace glidepath {

// A sum of relative moves may end this far past a limit that it was meant to touch.
inline constexpr double kTravelSlack = 1e-7;

// One end of the machine's travel that a move passes.
struct Overtravel {
  // Reports are counted for each end of each axis. A bound on several axes at once, such as a
  // radius, goes under the first of them.
  std::size_t axis = 0;
  bool is_below = false;
  std::string_view coordinate;  // What the two numbers measure, as a message names it.
  double reached = 0;
  double limit = 0;
};

struct MoveLimits {
  double speed = 0;
  double acceleration = 0;
};

// It copies what it needs from the machine and never changes, so stages and threads can share one.
// Positions are those of the tool, in machine coordinates.
class Kinematics {
 public:
  virtual ~Kinematics() = default;

  // A box that is wholly within reach, slack included. Moves inside it are not checked further.
  [[nodiscard]] virtual Bounds InnerBox() const = 0;

  // The ends of travel that a move passes. `box` is around all of the move that is to be checked,
  // which leaves out the start of a line if the move before has ended there.
  [[nodiscard]] virtual std::vector<Overtravel> FindOvertravel(const Move& move,
                                                               const Bounds& box) const = 0;

  // For points that planning makes up. The first gives `point` itself if that is within reach. The
  // second cuts `shift` back so that it takes `point` no further out of reach.
  [[nodiscard]] virtual Vec ClampPoint(const Vec& point) const = 0;
  [[nodiscard]] virtual Vec ClampShift(const Vec& point, const Vec& shift) const = 0;

  // Where homing leaves each axis.
  [[nodiscard]] virtual Vec Home() const = 0;

  // The most that firmware gives a straight move of the tool, under the `limits` now in force.
  // `rates` is each axis's travel per mm of path, without its sign; 0 exempts an axis. Path control
  // does not ask this, and keeps to `limits` alone.
  [[nodiscard]] virtual MoveLimits LimitMove(const Vec& start, const Vec& travel, const Vec& rates,
                                             double feed, const Limits& limits) const = 0;
};

std::unique_ptr<const Kinematics> MakeKinematics(const Machine& machine);

// The kinds that can be planned, by the names that Klipper's config has for them.
std::vector<std::string_view> KinematicsNames();

}  // namespace glidepath
