#include "planner/output/report/plan_view.h"

#include <algorithm>
#include <cmath>

namespace glidepath::report {
namespace {

// How far a segment is from its chord, run at constant speed. n chords have 1 / n^2 of each.
struct Sag {
  double across_mm = 0;
  double whole_mm = 0;
};

// A cubic is within 3/4 of the largest second difference of its Bezier points.
Sag SagOf(const Segment& segment) {
  const Vec chord = segment.end_position - segment.start_position;
  const Vec first = segment.start_velocity * (segment.duration_s() / 3);
  const Vec last = segment.end_velocity * (segment.duration_s() / 3);
  const Vec middle = chord - first - last;
  const double squared = LinearDot(chord, chord);
  // A segment that turns back goes past its chord's end.
  const bool goes_on =
      squared > 1e-200 && LinearDot(first, chord) >= 0 && LinearDot(last, chord) >= 0;
  Sag sag;
  for (const Vec& bend : {middle - first, last - middle}) {
    const Vec across = goes_on ? bend - chord * (LinearDot(bend, chord) / squared) : bend;
    sag.across_mm = std::max(sag.across_mm, 0.75 * LinearNorm(across));
    sag.whole_mm = std::max(sag.whole_mm, 0.75 * LinearNorm(bend));
  }
  return sag;
}

}  // namespace

PlanView::PlanView(const Summary& summary, const PageBudget& budget, ProgramView& program,
                   std::string& page)
    : summary_(summary),
      budget_(budget),
      program_(program),
      path_("planned", budget.planned_bytes, budget.size_mm, page),
      profile_(summary.time.duration_s / PageBudget::kProfileSlices, page),
      close_ups_(summary) {
  profile_.KeepExact(budget.exact_rows);
}

std::size_t PlanView::Add(const Segment& segment) {
  if (segment.kind != MotionKind::kDwell) move_ = segment.move;
  const CloseUps::Change change = close_ups_.Advance(segment.source, move_);
  if (change == CloseUps::Change::kBegin) {
    path_.BeginCloseUp(PageBudget::kCloseUpBytes);
    profile_.KeepExact(PageBudget::kCloseUpRows);
  }
  if (change == CloseUps::Change::kEnd) path_.EndBlock();
  profile_.Add(segment, program_.RulesOf(move_));
  const std::uint32_t layer = LayerOf(segment.source, summary_);
  return budget_.Draws(layer) ? Draw(segment, layer) : 1;
}

std::size_t PlanView::Draw(const Segment& segment, std::uint32_t layer) {
  // Detail goes mostly with the count of moves, but one arc can be long.
  drawn_s_ += segment.duration_s();
  const double by_time = budget_.drawn_s > 0 ? drawn_s_ / budget_.drawn_s : 1;
  const double by_moves = move_ / std::max(1.0, static_cast<double>(summary_.path.moves));
  path_.set_progress((by_time + 3 * by_moves) / 4);

  const Sag sag = SagOf(segment);
  const Vec travel = segment.end_position - segment.start_position;
  if (LinearNorm(travel) > 0) pen_ = PenOf(summary_, segment.kind, segment.flags, travel);
  PathPoint label = {
      .time_s = segment.start_time_s, .source = segment.source, .layer = layer, .pen = pen_};
  path_.MoveTo(segment.start_position, label);
  const double most_chords = budget_.draws_whole_program || close_ups_.is_open() ? 256 : 16;
  const double worst_mm = std::max(sag.across_mm, kTimingWeight * sag.whole_mm);
  const double chords =
      std::clamp(std::ceil(std::sqrt(worst_mm / path_.tolerance_mm())), 1.0, most_chords);
  const double error_mm = sag.across_mm / Square(chords);
  for (int chord = 1; chord < chords; ++chord) {
    const double elapsed_s = segment.duration_s() * chord / chords;
    label.time_s = segment.start_time_s + elapsed_s;
    path_.LineTo(segment.PositionAfter(elapsed_s), label, error_mm);
  }
  label.time_s = segment.end_time_s;
  path_.LineTo(segment.end_position, label, error_mm);
  return static_cast<std::size_t>(chords);
}

void PlanView::Finish() {
  path_.set_progress(1);
  path_.EndBlock();
  profile_.Finish();
}

}  // namespace glidepath::report
