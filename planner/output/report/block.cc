#include "planner/output/report/block.h"

#include <zlib.h>

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <new>
#include <utility>

#include "absl/strings/escaping.h"

namespace glidepath::report {
namespace {

constexpr int kMostExponent = 15;
// The page adds in doubles, which are exact up to four times this.
constexpr double kMostSteps = 2e15;

void AppendVarint(std::int64_t value, std::string& bytes) {
  auto rest = static_cast<std::uint64_t>(value < 0 ? -2 * value - 1 : 2 * value);
  for (; rest >= 0x80; rest >>= 7U) bytes += static_cast<char>(rest | 0x80U);
  bytes += static_cast<char>(rest);
}

std::string Deflated(const std::string& bytes) {
  constexpr int kLevel = 3;
  uLongf size = compressBound(bytes.size());
  std::string packed(size, '\0');
  if (compress2(reinterpret_cast<Bytef*>(packed.data()), &size,
                reinterpret_cast<const Bytef*>(bytes.data()), bytes.size(), kLevel) != Z_OK)
    throw std::bad_alloc();
  packed.resize(size);
  return packed;
}

}  // namespace

Resolution Resolution::AtMost(double limit) {
  Resolution resolution = {kMostExponent, 1e15};
  while (resolution.step > limit && resolution.exponent > -kMostExponent)
    resolution = {resolution.exponent - 1, resolution.step / 10};
  return resolution;
}

void Block::AddColumn(const std::vector<double>& values, Resolution resolution) {
  AppendVarint(std::ssize(values), varints_);
  AppendVarint(resolution.exponent, varints_);
  std::int64_t last = 0;
  for (const double value : values) {
    const std::int64_t steps =
        std::llround(std::clamp(value / resolution.step, -kMostSteps, kMostSteps));
    AppendVarint(steps - std::exchange(last, steps), varints_);
  }
}

std::string Block::Line(std::string_view table) const {
  return std::string(table) + ' ' + absl::Base64Escape(Deflated(varints_)) + '\n';
}

}  // namespace glidepath::report
