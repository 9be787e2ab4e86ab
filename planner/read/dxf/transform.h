// Points in space, and the maps from an entity's coordinates to the drawing's.
#pragma once

#include <cmath>

#include "planner/read/dxf/drawing.h"

namespace glidepath::dxf {

struct Vec3 {
  double x = 0;
  double y = 0;
  double z = 0;
};

inline Vec3 operator+(Vec3 a, Vec3 b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
inline Vec3 operator-(Vec3 a, Vec3 b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
inline Vec3 operator*(Vec3 a, double factor) { return {a.x * factor, a.y * factor, a.z * factor}; }
inline double Norm(Vec3 a) { return std::sqrt(a.x * a.x + a.y * a.y + a.z * a.z); }
inline Vec3 Cross(Vec3 a, Vec3 b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

// Where the three unit vectors and the origin go.
struct Transform {
  Vec3 x = {1, 0, 0};
  Vec3 y = {0, 1, 0};
  Vec3 z = {0, 0, 1};
  Vec3 origin = {};

  [[nodiscard]] Vec3 Direction(Vec3 v) const { return x * v.x + y * v.y + z * v.z; }
  [[nodiscard]] Vec3 Point(Vec3 p) const { return origin + Direction(p); }
  // `inner` first, then this.
  [[nodiscard]] Transform After(const Transform& inner) const {
    return {Direction(inner.x), Direction(inner.y), Direction(inner.z), Point(inner.origin)};
  }
};

// The point whose X has this group code.
inline Vec3 PointOf(const Entity& entity, int code) {
  return {entity.Get(code), entity.Get(group::YOf(code)), entity.Get(group::ZOf(code))};
}

// The object coordinate system, which the format derives from the entity's normal alone.
inline Transform OcsOf(const Entity& entity) {
  const Vec3 given = {entity.Get(group::kNormal), entity.Get(group::YOf(group::kNormal)),
                      entity.Get(group::ZOf(group::kNormal), 1)};
  if (Norm(given) < 1e-12) return {};
  const Vec3 normal = given * (1 / Norm(given));
  const bool is_near_z = std::abs(normal.x) < 1.0 / 64 && std::abs(normal.y) < 1.0 / 64;
  const Vec3 across = Cross(is_near_z ? Vec3{0, 1, 0} : Vec3{0, 0, 1}, normal);
  const Vec3 x = across * (1 / Norm(across));
  return {x, Cross(normal, x), normal};
}

}  // namespace glidepath::dxf
