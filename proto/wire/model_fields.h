// The planner's types as fields of messages, where the client and the server both need that.
#pragma once

#include <array>
#include <cstddef>
#include <string>

#include "glidepath/v1/machine.pb.h"
#include "planner/machine/setup.h"
#include "planner/model/axes.h"

namespace glidepath {

struct AxisField {
  bool (v1::Axes::*has)() const;
  const v1::AxisLimits& (v1::Axes::*get)() const;
  v1::AxisLimits* (v1::Axes::*add)();
};

inline constexpr std::array<AxisField, kAxisCount> kAxisFields = {{
    {&v1::Axes::has_x, &v1::Axes::x, &v1::Axes::mutable_x},
    {&v1::Axes::has_y, &v1::Axes::y, &v1::Axes::mutable_y},
    {&v1::Axes::has_z, &v1::Axes::z, &v1::Axes::mutable_z},
    {&v1::Axes::has_a, &v1::Axes::a, &v1::Axes::mutable_a},
    {&v1::Axes::has_b, &v1::Axes::b, &v1::Axes::mutable_b},
    {&v1::Axes::has_c, &v1::Axes::c, &v1::Axes::mutable_c},
    {&v1::Axes::has_e, &v1::Axes::e, &v1::Axes::mutable_e},
    {&v1::Axes::has_e2, &v1::Axes::e2, &v1::Axes::mutable_e2},
}};

// Null if the machine does not have the axis.
inline const v1::AxisLimits* FindAxis(const v1::Machine& machine, std::size_t axis) {
  const AxisField& field = kAxisFields[axis];
  return (machine.axes().*field.has)() ? &(machine.axes().*field.get)() : nullptr;
}

// Gives the machine the axis, if it does not have it yet.
inline v1::AxisLimits& AxisOf(v1::Machine& machine, std::size_t axis) {
  return *(machine.mutable_axes()->*kAxisFields[axis].add)();
}

inline Vec ReadPosition(const v1::Position& p) {
  return {{p.x(), p.y(), p.z(), p.a(), p.b(), p.c(), p.e(), p.e2()}};
}

inline void ToProto(const Vec& position, v1::Position& message) {
  // Adding zero turns -0, which would be sent, into 0.
  const Vec unsigned_zeros = position + Vec{};
  message.set_x(unsigned_zeros[kX]);
  message.set_y(unsigned_zeros[kY]);
  message.set_z(unsigned_zeros[kZ]);
  message.set_a(unsigned_zeros[kA]);
  message.set_b(unsigned_zeros[kB]);
  message.set_c(unsigned_zeros[kC]);
  message.set_e(unsigned_zeros[kE]);
  message.set_e2(unsigned_zeros[kE2]);
}

// Leaves out the places and offsets that are zero.
inline void ToProto(const Setup& setup, v1::Setup& message) {
  for (std::size_t i = 0; i < setup.work_offsets.size(); ++i) {
    if (setup.work_offsets[i] == Vec{}) continue;
    v1::WorkOffset& entry = *message.add_work_offsets();
    entry.set_system(std::string(kWorkSystemNames[i]));
    ToProto(setup.work_offsets[i], *entry.mutable_offset());
  }
  if (setup.g92_offset != Vec{}) ToProto(setup.g92_offset, *message.mutable_g92_offset());
  if (setup.g28_position != Vec{}) ToProto(setup.g28_position, *message.mutable_g28_position());
  if (setup.g30_position != Vec{}) ToProto(setup.g30_position, *message.mutable_g30_position());
  for (const auto& [number, tool] : setup.tools) {
    v1::Tool& entry = *message.add_tools();
    entry.set_number(number);
    entry.set_diameter(tool.diameter);
    entry.set_x_offset(tool.offset[kX]);
    entry.set_y_offset(tool.offset[kY]);
    entry.set_length(tool.offset[kZ]);
  }
}

}  // namespace glidepath
