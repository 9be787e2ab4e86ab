// The axis fields of messages, by number.
#pragma once

#include <array>
#include <cstddef>
#include <string_view>

#include "glidepath/v1/machine.pb.h"
#include "planner/model/axes.h"

namespace glidepath::machines {

inline constexpr std::string_view kCncLetters = "XYZABC";

// Gives the machine the axis, if it does not have it yet.
inline v1::AxisLimits& AxisOf(v1::Machine& machine, std::size_t axis) {
  constexpr std::array kFields = {&v1::Axes::mutable_x, &v1::Axes::mutable_y, &v1::Axes::mutable_z,
                                  &v1::Axes::mutable_a, &v1::Axes::mutable_b, &v1::Axes::mutable_c,
                                  &v1::Axes::mutable_e, &v1::Axes::mutable_e2};
  return *(machine.mutable_axes()->*kFields[axis])();
}

inline void SetPosition(const Vec& from, v1::Position& position) {
  // Adding zero turns -0, which would be sent, into 0.
  const Vec vec = from + Vec{};
  position.set_x(vec[kX]);
  position.set_y(vec[kY]);
  position.set_z(vec[kZ]);
  position.set_a(vec[kA]);
  position.set_b(vec[kB]);
  position.set_c(vec[kC]);
}

}  // namespace glidepath::machines
