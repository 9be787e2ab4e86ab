#include "planner/read/dxf/fit_points.h"

namespace glidepath::dxf {
namespace {

// The slopes, by chord length, that make the curvature continuous. Each equation weighs its own
// slope twice as much as the others, so every sweep at least halves the error.
std::vector<Vec3> Slopes(const std::vector<Vec3>& points, bool is_closed, Vec3 first, Vec3 last) {
  const std::size_t end = points.size() - 1;
  std::vector<double> lengths;
  std::vector<Vec3> chords;
  for (std::size_t i = 0; i < end; ++i) {
    lengths.push_back(Norm(points[i + 1] - points[i]));
    chords.push_back((points[i + 1] - points[i]) * (1 / lengths[i]));
  }
  std::vector<Vec3> slopes(points.size());
  const auto at_end = [](Vec3 given, Vec3 chord, Vec3 neighbour) {
    return Norm(given) > 0 ? given * (1 / Norm(given)) : (chord * 3 - neighbour) * 0.5;
  };
  for (int sweep = 0; sweep < 40; ++sweep) {
    if (!is_closed) slopes[0] = at_end(first, chords[0], slopes[1]);
    for (std::size_t i = is_closed ? 0 : 1; i < end; ++i) {
      const std::size_t before = (i + end - 1) % end;
      const double share = lengths[i] / (lengths[before] + lengths[i]);
      slopes[i] = (chords[before] * 3 - slopes[before]) * (share / 2) +
                  (chords[i] * 3 - slopes[i + 1]) * ((1 - share) / 2);
    }
    slopes[end] = is_closed ? slopes[0] : at_end(last, chords[end - 1], slopes[end - 1]);
  }
  return slopes;
}

}  // namespace

std::vector<Vec3> CubicsThrough(const std::vector<Vec3>& points, bool is_closed, Vec3 first,
                                Vec3 last) {
  const std::vector<Vec3> slopes = Slopes(points, is_closed, first, last);
  std::vector<Vec3> controls = {points[0]};
  for (std::size_t i = 1; i < points.size(); ++i) {
    const double third = Norm(points[i] - points[i - 1]) / 3;
    controls.insert(controls.end(), {points[i - 1] + slopes[i - 1] * third,
                                     points[i] - slopes[i] * third, points[i]});
  }
  return controls;
}

}  // namespace glidepath::dxf
