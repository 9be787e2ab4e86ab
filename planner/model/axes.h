// The eight axes, and the vector that holds one value for each.
//
// Every position, velocity and limit in the planner is a Vec. It is a plain value, indexed by Axis,
// as in `segment.end_position[kZ]`. An axis that a machine lacks stays at 0.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <bitset>
#include <cmath>
#include <cstddef>
#include <cstdint>
#include <cstring>
#include <functional>
#include <limits>
#include <string_view>

namespace glidepath {

// X, Y and Z are in mm, A, B and C in degrees, E and E2 in mm of filament.
enum Axis : std::size_t { kX, kY, kZ, kA, kB, kC, kE, kE2 };

inline constexpr std::size_t kAxisCount = 8;
inline constexpr std::size_t kLinearAxisCount = 3;
inline constexpr std::array<std::string_view, kAxisCount> kAxisNames = {"x", "y", "z", "a",
                                                                        "b", "c", "e", "e2"};
// G-code's word for each axis up to kC.
inline constexpr std::string_view kAxisLetters = "XYZABC";
inline constexpr double kUnlimited = std::numeric_limits<double>::infinity();
inline constexpr double kMmPerInch = 25.4;
inline constexpr double kSecondsPerMinute = 60;

using AxisSet = std::bitset<kAxisCount>;
inline constexpr AxisSet kLinearAxes{0b111};

// A position, velocity or limit on every axis.
struct alignas(16) Vec {
  std::array<double, kAxisCount> values{};

  static constexpr Vec Filled(double value) {
    return {{value, value, value, value, value, value, value, value}};
  }

  constexpr double& operator[](std::size_t axis) { return values[axis]; }
  constexpr double operator[](std::size_t axis) const { return values[axis]; }
  friend bool operator==(const Vec&, const Vec&) = default;
};

template <typename Combine>
inline Vec EachAxis(const Vec& a, const Vec& b, Combine combine) {
  Vec result;
  std::ranges::transform(a.values, b.values, result.values.begin(), combine);
  return result;
}

// Two axes fill the vector register that every 64-bit processor has. Each is rounded as it would be
// alone. Compilers do not find this form by themselves for a minimum or a maximum.
using AxisPair [[gnu::vector_size(16)]] = double;

inline AxisPair PairAt(const Vec& a, Axis first) {
  AxisPair pair;
  std::memcpy(&pair, &a.values[first], sizeof pair);
  return pair;
}

template <typename Combine>
[[gnu::always_inline]] inline Vec EachPair(const Vec& a, const Vec& b, Combine combine) {
  Vec result;
#pragma GCC unroll 4
  for (std::size_t first = 0; first < kAxisCount; first += 2) {
    const AxisPair pair = combine(PairAt(a, Axis{first}), PairAt(b, Axis{first}));
    std::memcpy(&result.values[first], &pair, sizeof pair);
  }
  return result;
}

inline AxisPair Larger(AxisPair p, AxisPair q) { return p < q ? q : p; }

// These work on each axis by itself.
inline Vec operator+(const Vec& a, const Vec& b) { return EachPair(a, b, std::plus()); }
inline Vec operator-(const Vec& a, const Vec& b) { return EachPair(a, b, std::minus()); }
inline Vec operator*(const Vec& a, const Vec& b) { return EachPair(a, b, std::multiplies()); }
inline Vec operator/(const Vec& a, const Vec& b) { return EachPair(a, b, std::divides()); }
inline Vec operator*(const Vec& a, double factor) {
  return EachPair(a, a, [factor](AxisPair p, AxisPair) { return p * factor; });
}
inline Vec Min(const Vec& a, const Vec& b) {
  return EachPair(a, b, [](AxisPair p, AxisPair q) { return q < p ? q : p; });
}
inline Vec Max(const Vec& a, const Vec& b) {
  return EachPair(a, b, [](AxisPair p, AxisPair q) { return Larger(p, q); });
}
inline Vec Abs(const Vec& a) {
  using Bits [[gnu::vector_size(16)]] = std::int64_t;
  return EachPair(a, a, [](AxisPair p, AxisPair) {
    return std::bit_cast<AxisPair>(std::bit_cast<Bits>(p) &
                                   std::numeric_limits<std::int64_t>::max());
  });
}

inline double Square(double value) { return value * value; }
inline double Sum(const Vec& a) {
  const AxisPair sums = (PairAt(a, kX) + PairAt(a, kZ)) + (PairAt(a, kB) + PairAt(a, kE));
  return sums[0] + sums[1];
}
inline double Largest(const Vec& a) {
  const AxisPair larger =
      Larger(Larger(PairAt(a, kX), PairAt(a, kZ)), Larger(PairAt(a, kB), PairAt(a, kE)));
  return std::max(larger[0], larger[1]);
}
inline double Dot(const Vec& a, const Vec& b) { return Sum(a * b); }
inline double Norm(const Vec& a) { return std::sqrt(Dot(a, a)); }
// These two use X, Y and Z alone.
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
