#include "planner/read/dxf/trace.h"

#include <fmt/core.h>

#include <utility>

#include "planner/base/fixed_math.h"
#include "planner/cam/limits.h"

namespace glidepath::dxf {

void Trace::Add(Vec3 point) {
  using cam::kMaxCoordinateMm;
  if (failed_) return;
  const bool fits = std::abs(point.x) <= kMaxCoordinateMm && std::abs(point.y) <= kMaxCoordinateMm;
  if (!fits) {
    return Fail(
        code::kTooLarge,
        fmt::format("reaches ({:g}, {:g}), more than {:.0f} mm from the origin; move it, or "
                    "check the units",
                    point.x, point.y, kMaxCoordinateMm));
  }
  if (points_.size() >= room_) {
    return Fail(code::kTooLarge, fmt::format("takes the drawing past {} points; split the "
                                             "drawing, or check the units",
                                             cam::kMaxPoints));
  }
  points_.push_back({point.x, point.y});
  lowest_ = std::min(lowest_, point.z);
  highest_ = std::max(highest_, point.z);
}

void Trace::AddEllipse(Vec3 centre, Vec3 u, Vec3 v, double start, double sweep) {
  // The longer half axis, which need not be u or v.
  const double squares = Square(Norm(u)) + Square(Norm(v));
  const double product = Norm(Cross(u, v));
  const double radius =
      (std::sqrt(squares + 2 * product) + std::sqrt(std::max(0.0, squares - 2 * product))) / 2;
  const double chords = std::min(cam::ChordsFor(radius, sweep, kChordMm), 1e8);
  for (int i = 0; i <= chords && !failed_; ++i) {
    const auto [sine, cosine] = FixedSinCos(start + sweep * i / chords);
    Add(centre + u * cosine + v * sine);
  }
}

void Trace::Fail(std::string_view code, std::string_view message) {
  if (!std::exchange(failed_, true))
    diagnostics_.Error(code, entity_.line, fmt::format("the {} {}", entity_.type, message));
}

void Trace::Warn(std::string_view code, std::string_view message) {
  diagnostics_.Warn(code, entity_.line, fmt::format("the {} {}", entity_.type, message));
}

}  // namespace glidepath::dxf
