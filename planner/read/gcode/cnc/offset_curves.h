// Plane geometry for cutter compensation: the line or circle that runs beside a move.
#pragma once

#include <complex>
#include <optional>

#include "planner/model/move.h"

namespace glidepath::gcode {

// The plane's first axis is the real part.
using Flat = std::complex<double>;

Flat Flatten(const Vec& point, Plane plane);
Vec WithFlat(Vec point, Flat flat, Plane plane);

// The standard library's own versions of these round differently from CPU to CPU.
inline double Size(Flat a) { return std::sqrt(Square(a.real()) + Square(a.imag())); }
inline Flat Unit(Flat a) { return a / Size(a); }
inline double Along(Flat a, Flat b) { return a.real() * b.real() + a.imag() * b.imag(); }
inline double Across(Flat a, Flat b) { return a.real() * b.imag() - a.imag() * b.real(); }
inline Flat Left(Flat a) { return {-a.imag(), a.real()}; }

// A line through `point`, or a circle through it around `center`.
struct OffsetCurve {
  Flat point;
  Flat direction;  // Of travel at `point`; a unit vector.
  std::optional<Flat> center;
};

// Where the curve before an inside corner meets the one after it. `side` is 1 if the tool is on the
// left, and -1 if on the right. Nothing if they do not meet.
std::optional<Flat> Meeting(const OffsetCurve& before, const OffsetCurve& after, double side);

}  // namespace glidepath::gcode
