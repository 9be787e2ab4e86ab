#include "planner/output/report/path_writer.h"

#include <algorithm>

#include "planner/output/report/block.h"

namespace glidepath::report {
namespace {

// Errors, as shares of the job's size.
constexpr double kFinest = 4e-6;
constexpr double kPenChange = 1e-2;

double Between(const PathPoint& point, const Vec& position) {
  return LinearNorm(position - Vec{{point.x, point.y, point.z}});
}

}  // namespace

PathWriter::PathWriter(std::string_view table, double budget_bytes, double size_mm,
                       std::string& page)
    : table_(table),
      budget_bytes_(budget_bytes),
      size_mm_(size_mm),
      finest_mm_(std::clamp(size_mm * kFinest, 1e-12, std::max(4e-4, size_mm * 1e-9))),
      page_(page),
      tolerance_mm_(finest_mm_) {}

void PathWriter::MoveTo(const Vec& position, PathPoint label) {
  label.pen = Pen::kNone;
  if (points_.empty() || Between(points_.back(), position) > finest_mm_ ||
      label.time_s > points_.back().time_s)
    LineTo(position, label);
}

void PathWriter::LineTo(const Vec& position, PathPoint label, double error_mm) {
  label.x = position[kX];
  label.y = position[kY];
  label.z = position[kZ];
  if (!points_.empty())
    label.distance_mm = points_.back().distance_mm + Between(points_.back(), position);
  points_.push_back(label);
  chord_error_mm_ = std::max(chord_error_mm_, error_mm);
  if (points_.size() < kBlockPoints) return;
  constexpr double kMostBytesPerPoint = 80;
  constexpr double kLeastBlockBytes = kLeastPoints * kMostBytesPerPoint;
  Allowance() < kLeastBlockBytes ? Condense() : EndBlock();
}

double PathWriter::Allowance() const {
  constexpr double kHeadStart = 0.01;
  return budget_bytes_ * (kHeadStart + (1 - kHeadStart) * progress_) - spent_bytes_;
}

void PathWriter::BeginCloseUp(double bytes) {
  EndBlock();
  spent_bytes_ -= bytes;
  tolerance_mm_ = finest_mm_;
}

// Makes room, when not even the smallest block can be afforded yet.
void PathWriter::Condense() {
  const Simplifier simplifier(points_, {kBlockPoints / 4, finest_mm_, size_mm_ * kPenChange});
  condensed_error_mm_ += simplifier.ErrorOf(simplifier.size());
  points_ = simplifier.Best(simplifier.size());
}

void PathWriter::EndBlock() {
  if (points_.size() < 2) return;
  const double allowance = Allowance();
  const auto affordable = [&] {
    return static_cast<std::size_t>(
        std::clamp(allowance / bytes_per_point_, double{kLeastPoints}, double{kBlockPoints}));
  };
  const Simplifier simplifier(points_, {affordable(), finest_mm_, size_mm_ * kPenChange});
  std::size_t count = simplifier.size();
  std::string line;
  while (true) {
    line = Encode(simplifier.Best(count),
                  simplifier.ErrorOf(count) + chord_error_mm_ + condensed_error_mm_);
    // The margin makes a second try rare.
    if (count >= kLeastPoints)
      bytes_per_point_ = 1.1 * static_cast<double>(line.size()) / static_cast<double>(count);
    if (static_cast<double>(line.size()) <= allowance || count <= kLeastPoints) break;
    count = affordable();
  }
  page_ += line;
  spent_bytes_ += static_cast<double>(line.size());
  tolerance_mm_ =
      std::clamp(simplifier.ErrorOf(count) / 4, finest_mm_, std::max(finest_mm_, size_mm_ * 1e-4));
  points_.erase(points_.begin(), points_.end() - 1);
  points_[0].pen = Pen::kNone;
  chord_error_mm_ = condensed_error_mm_ = 0;
}

std::string PathWriter::Encode(const std::vector<PathPoint>& points, double error_mm) const {
  const Resolution plane = Resolution::AtMost(
      std::clamp(error_mm / 2, finest_mm_, std::max(finest_mm_, size_mm_ * 1e-3)));
  // Layers must stay level, and Z seldom changes, so it costs little to keep it fine.
  const Resolution height = Resolution::AtMost(std::min(plane.step, 10 * finest_mm_));
  const double duration_s = points.back().time_s - points[0].time_s;
  std::vector<double> speeds(points.size());
  for (std::size_t i = 1; i < points.size(); ++i) {
    const double edge_s = points[i].time_s - points[i - 1].time_s;
    if (edge_s > 0 && points[i].pen != Pen::kNone)
      speeds[i] = (points[i].distance_mm - points[i - 1].distance_mm) / edge_s;
  }
  const bool is_fine = error_mm < 10 * finest_mm_;
  error_mm += plane.step;
  Block block;
  block.AddColumn(points, &PathPoint::x, plane);
  block.AddColumn(points, &PathPoint::y, plane);
  block.AddColumn(points, &PathPoint::z, height);
  block.AddColumn(
      points, &PathPoint::time_s,
      Resolution::AtMost(duration_s / static_cast<double>(points.size()) / (is_fine ? 100 : 1)));
  block.AddColumn(speeds, Resolution::AtMost(std::ranges::max(speeds) / (is_fine ? 1000 : 50)));
  block.AddColumn(points, &PathPoint::source);
  block.AddColumn(points, &PathPoint::pen);
  const Resolution rough = Resolution::AtMost(error_mm / 10);
  block.AddColumn(std::vector(points.size(), error_mm + rough.step / 2), rough);
  return block.Line(table_);
}

}  // namespace glidepath::report
