// A mechanism whose reach is a box, and whose limits are the same all through it.
#pragma once

#include <algorithm>
#include <vector>

#include "planner/machine/kinematics/kinematics.h"

namespace glidepath {

class CartesianKinematics final : public Kinematics {
 public:
  explicit CartesianKinematics(const Machine& machine)
      : travel_(machine.travel), home_(machine.home) {}

  [[nodiscard]] Bounds InnerBox() const override {
    const Vec slack = Vec::Filled(kTravelSlack);
    return {Max(travel_.min - slack, Vec::Filled(-kMaxMagnitude)),
            Min(travel_.max + slack, Vec::Filled(kMaxMagnitude))};
  }

  [[nodiscard]] std::vector<Overtravel> FindOvertravel(const Move& /*move*/,
                                                       const Bounds& box) const override {
    const Bounds allowed = InnerBox();
    std::vector<Overtravel> found;
    for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
      const std::string_view name = kAxisNames[axis];
      if (box.min[axis] < allowed.min[axis]) {
        found.push_back(
            {axis, true, name, box.min[axis], std::max(travel_.min[axis], -kMaxMagnitude)});
      } else if (box.max[axis] > allowed.max[axis]) {
        found.push_back(
            {axis, false, name, box.max[axis], std::min(travel_.max[axis], kMaxMagnitude)});
      }
    }
    return found;
  }

  [[nodiscard]] Vec ClampPoint(const Vec& point) const override {
    return Min(Max(point, travel_.min), travel_.max);
  }

  [[nodiscard]] Vec ClampShift(const Vec& point, const Vec& shift) const override {
    return Min(Max(shift, Min(travel_.min - point, {})), Max(travel_.max - point, {}));
  }

  [[nodiscard]] Vec Home() const override { return ClampPoint(home_); }

  [[nodiscard]] MoveLimits LimitMove(const Vec& /*start*/, const Vec& /*travel*/, const Vec& rates,
                                     double feed, const Limits& limits) const override {
    return {.speed = limits.velocity.HoldAlongUnit(feed, rates),
            .acceleration = limits.acceleration.HoldAlongUnit(kUnlimited, rates)};
  }

 private:
  Bounds travel_;
  Vec home_;
};

}  // namespace glidepath
