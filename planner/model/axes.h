// The eight axes, and the vector that holds one value for each.
#pragma once

#include <algorithm>
#include <array>
#include <bitset>
#include <cmath>
#include <cstddef>
#include <limits>
#include <string_view>

namespace glidepath {

// X, Y and Z are in mm, A, B and C in degrees, E and E2 in mm of filament.
enum Axis : std::size_t { kX, kY, kZ, kA, kB, kC, kE, kE2 };

inline constexpr std::size_t kAxisCount = 8;
inline constexpr std::size_t kLinearAxisCount = 3;
inline constexpr std::array<std::string_view, kAxisCount> kAxisNames = {"x", "y", "z", "a",
                                                                        "b", "c", "e", "e2"};
inline constexpr double kUnlimited = std::numeric_limits<double>::infinity();

using AxisSet = std::bitset<kAxisCount>;
inline constexpr AxisSet kLinearAxes{0b111};

// A position, velocity or limit on every axis.
struct Vec {
  std::array<double, kAxisCount> values{};

  static constexpr Vec Filled(double value) {
    return {{value, value, value, value, value, value, value, value}};
  }

  constexpr double& operator[](std::size_t axis) { return values[axis]; }
  constexpr double operator[](std::size_t axis) const { return values[axis]; }
  friend bool operator==(const Vec&, const Vec&) = default;
};

// Written out, because compilers turn this form into vector instructions most reliably.
template <typename Combine>
inline Vec EachAxis(const Vec& a, const Vec& b, Combine combine) {
  return {{combine(a[0], b[0]), combine(a[1], b[1]), combine(a[2], b[2]), combine(a[3], b[3]),
           combine(a[4], b[4]), combine(a[5], b[5]), combine(a[6], b[6]), combine(a[7], b[7])}};
}

inline Vec operator+(const Vec& a, const Vec& b) {
  return EachAxis(a, b, [](double p, double q) { return p + q; });
}
inline Vec operator-(const Vec& a, const Vec& b) {
  return EachAxis(a, b, [](double p, double q) { return p - q; });
}
inline Vec operator*(const Vec& a, const Vec& b) {
  return EachAxis(a, b, [](double p, double q) { return p * q; });
}
inline Vec operator*(const Vec& a, double factor) { return a * Vec::Filled(factor); }
inline Vec Min(const Vec& a, const Vec& b) {
  return EachAxis(a, b, [](double p, double q) { return q < p ? q : p; });
}
inline Vec Max(const Vec& a, const Vec& b) {
  return EachAxis(a, b, [](double p, double q) { return p < q ? q : p; });
}
inline Vec Abs(const Vec& a) {
  return EachAxis(a, a, [](double p, double) { return std::abs(p); });
}

inline double Square(double value) { return value * value; }
inline double Sum(const Vec& a) {
  return ((a[0] + a[2]) + (a[4] + a[6])) + ((a[1] + a[3]) + (a[5] + a[7]));
}
inline double Largest(const Vec& a) {
  return std::max(std::max(std::max(a[0], a[2]), std::max(a[4], a[6])),
                  std::max(std::max(a[1], a[3]), std::max(a[5], a[7])));
}
inline double Dot(const Vec& a, const Vec& b) { return Sum(a * b); }
inline double Norm(const Vec& a) { return std::sqrt(Dot(a, a)); }
inline double LinearDot(const Vec& a, const Vec& b) {
  return a[kX] * b[kX] + a[kY] * b[kY] + a[kZ] * b[kZ];
}
inline double LinearNorm(const Vec& a) { return std::sqrt(LinearDot(a, a)); }

// The smallest box around a set of points.
struct Bounds {
  Vec min;
  Vec max;

  void Include(const Vec& point) {
    min = Min(min, point);
    max = Max(max, point);
  }
};

}  // namespace glidepath
