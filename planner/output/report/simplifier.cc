#include "planner/output/report/simplifier.h"

#include <algorithm>
#include <cmath>
#include <queue>
#include <utility>

namespace glidepath::report {

Simplifier::Simplifier(const std::vector<PathPoint>& points, const Options& options)
    : points_(points), ranked_{0, points.size() - 1} {
  std::priority_queue<std::pair<double, std::size_t>> worst;
  const auto add_span = [&](std::size_t first, std::size_t last) {
    if (last - first < 2) return;
    Span& span = spans_.emplace_back(Measure(first, last, options.pen_change_mm));
    span.made_at_count = size();
    if (span.urgency > options.enough_mm) worst.emplace(span.urgency, spans_.size() - 1);
  };
  add_span(0, points.size() - 1);
  while (!worst.empty() && size() < options.most_points) {
    spans_[worst.top().second].split_at_count = size() + 1;
    const Span span = spans_[worst.top().second];
    worst.pop();
    ranked_.push_back(span.split);
    add_span(span.first, span.split);
    add_span(span.split, span.last);
  }
}

Simplifier::Span Simplifier::Measure(std::size_t first, std::size_t last,
                                     double pen_change_mm) const {
  const PathPoint& a = points_[first];
  const PathPoint& b = points_[last];
  const double dx = b.x - a.x;
  const double dy = b.y - a.y;
  const double dz = b.z - a.z;
  // Lengths are squared until the end.
  const double chord = dx * dx + dy * dy + dz * dz;
  const double per_chord = chord > 1e-200 ? 1 / chord : 0;
  const double per_second = b.time_s > a.time_s ? 1 / (b.time_s - a.time_s) : 0;
  const double per_point = 1 / static_cast<double>(last - first);
  Span span = {.first = first, .last = last, .split = first + 1};
  double best_score = 0;
  for (std::size_t i = first + 1; i < last; ++i) {
    const PathPoint& p = points_[i];
    const double along =
        std::clamp(((p.x - a.x) * dx + (p.y - a.y) * dy + (p.z - a.z) * dz) * per_chord, 0.0, 1.0);
    const double away = Square(p.x - a.x - along * dx) + Square(p.y - a.y - along * dy) +
                        Square(p.z - a.z - along * dz);
    const double late = per_second > 0 ? along - (p.time_s - a.time_s) * per_second : 0;
    const bool changes = p.pen != points_[i + 1].pen || p.layer != points_[i + 1].layer;
    const double urgency =
        std::max({away, Square(kTimingWeight * late) * chord, changes ? Square(pen_change_mm) : 0});
    span.error_mm = std::max(span.error_mm, away);
    span.urgency = std::max(span.urgency, urgency);
    // Near ties go to the middle, or a zigzag would take quadratic time.
    const double place = static_cast<double>(i - first) * per_point;
    if (const double score = urgency * (1 + place * (1 - place)); score > best_score) {
      best_score = score;
      span.split = i;
    }
  }
  span.error_mm = std::sqrt(span.error_mm);
  span.urgency = std::sqrt(span.urgency);
  return span;
}

std::vector<PathPoint> Simplifier::Best(std::size_t count) const {
  std::vector<bool> kept(points_.size());
  for (std::size_t rank = 0; rank < count; ++rank) kept[ranked_[rank]] = true;
  std::vector<PathPoint> best;
  best.reserve(count);
  for (std::size_t i = 0; i < points_.size(); ++i) {
    if (kept[i]) best.push_back(points_[i]);
  }
  return best;
}

double Simplifier::ErrorOf(std::size_t count) const {
  double error_mm = 0;
  for (const Span& span : spans_) {
    if (span.made_at_count <= count && count < span.split_at_count)
      error_mm = std::max(error_mm, span.error_mm);
  }
  return error_mm;
}

}  // namespace glidepath::report
