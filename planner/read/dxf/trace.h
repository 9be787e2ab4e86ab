// Collects the points of one flattened entity.
#pragma once

#include <cstddef>
#include <optional>
#include <string_view>

#include "planner/cam/geometry/polygon.h"
#include "planner/model/diagnostics.h"
#include "planner/read/dxf/transform.h"

namespace glidepath::dxf {

// Points are in mm, and are seen from above. The entity and the diagnostics must outlive it.
class Trace {
 public:
  static constexpr double kChordMm = 0.001;
  static constexpr double kLevelMm = 0.01;

  // `room` is the count of points that the drawing may still have.
  Trace(const Entity& entity, std::size_t room, Diagnostics& diagnostics)
      : entity_(entity), room_(room), diagnostics_(diagnostics) {}

  void Add(Vec3 point);
  // centre + u cos(t) + v sin(t), from t = `start` on by `sweep`.
  void AddEllipse(Vec3 centre, Vec3 u, Vec3 v, double start, double sweep);

  // The message follows the entity's name. Only the first error is reported.
  void Fail(std::string_view code, std::string_view message);
  void Warn(std::string_view code, std::string_view message);

  [[nodiscard]] bool failed() const { return failed_; }
  // Nothing, unless the curve is level.
  [[nodiscard]] std::optional<double> height() const {
    return std::abs(highest_ - lowest_) <= kLevelMm ? std::optional(lowest_) : std::nullopt;
  }
  cam::Polyline Take() { return std::move(points_); }

 private:
  const Entity& entity_;
  std::size_t room_;
  Diagnostics& diagnostics_;
  cam::Polyline points_;
  double lowest_ = kUnlimited;
  double highest_ = -kUnlimited;
  bool failed_ = false;
};

}  // namespace glidepath::dxf
