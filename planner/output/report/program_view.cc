#include "planner/output/report/program_view.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace glidepath::report {

double Bound::Along(const Vec& direction) const {
  const double length = LinearNorm(direction);
  double most = path;
  for (const Axis axis : {kX, kY, kZ}) {
    if (direction[axis] != 0)
      most = std::min(most, axes[axis] * length / std::abs(direction[axis]));
  }
  return most <= kMaxMagnitude ? most : 0;
}

Pen PenOf(const Summary& summary, MotionKind kind, std::uint32_t flags, const Vec& travel) {
  bool works = kind != MotionKind::kRapid;
  if (summary.path.extrusion_mm > 0) works = travel[kE] + travel[kE2] > 0;
  if (summary.path.flags_used != 0) works = flags != 0;
  return works ? Pen::kWork : Pen::kTravel;
}

ProgramView::ProgramView(Machine machine, const Summary& summary, const PageBudget& budget,
                         std::string& page)
    : machine_(std::move(machine)),
      summary_(summary),
      budget_(budget),
      path_("programmed", budget.programmed_bytes, budget.size_mm, page),
      close_ups_(summary) {}

void ProgramView::Follow(const Operation& operation) {
  if (const auto* flags = std::get_if<FlagChange>(&operation.action)) flags_ = flags->flags;
  const auto* change = std::get_if<LimitChange>(&operation.action);
  if (double* const field = change != nullptr ? LimitField(machine_, *change) : nullptr) {
    *field = change->value;
    limits_changed_ = true;
  }
}

void ProgramView::Add(const Operation& operation, bool is_planned) {
  if (!is_planned) return;
  const auto* move = std::get_if<Move>(&operation.action);
  if (move == nullptr) return Follow(operation);
  waiting_.push_back({*move, operation.source, ++moves_, flags_});
  if (!std::exchange(limits_changed_, false) && move->feed == rules_.back().feed) return;
  const ProgrammedLimits& ramps = machine_.programmed;
  rules_.push_back({.first_move = moves_,
                    .feed = move->feed,
                    .velocity = {machine_.axis_velocity, machine_.max_velocity},
                    .acceleration = {machine_.axis_acceleration,
                                     std::min(machine_.max_acceleration,
                                              std::max(ramps.speed_up, ramps.braking))}});
}

const MoveRules& ProgramView::RulesOf(std::uint32_t move) {
  while (rules_.size() > 1 && rules_[1].first_move <= move) rules_.pop_front();
  return rules_.front();
}

bool ProgramView::Work() {
  constexpr std::size_t kPointsPerCall = 2048;
  if (waiting_.empty()) return false;
  for (std::size_t points = 0; points < kPointsPerCall && !waiting_.empty(); waiting_.pop_front())
    points += Draw(waiting_.front());
  return true;
}

std::size_t ProgramView::Draw(const Waiting& waiting) {
  const CloseUps::Change change = close_ups_.Advance(waiting.source, waiting.number);
  if (change == CloseUps::Change::kBegin) path_.BeginCloseUp(PageBudget::kCloseUpBytes);
  if (change == CloseUps::Change::kEnd) path_.EndBlock();
  if (!budget_.draws_whole_program && !close_ups_.is_open()) return 1;

  const Move& move = waiting.move;
  // One chord is at most this far from the arc, and n chords 1 / n^2 of it.
  const double sag_mm =
      move.arc
          ? std::max(move.arc->start_radius, move.arc->end_radius) * Square(move.arc->sweep) / 8 +
                std::abs((move.arc->end_radius - move.arc->start_radius) * move.arc->sweep) / 4
          : 0;
  constexpr double kMostChords = 16384;
  const double chords =
      std::clamp(std::ceil(std::sqrt(sag_mm / path_.tolerance_mm())), 1.0, kMostChords);
  const PathPoint label = {.source = waiting.source,
                           .layer = LayerOf(waiting.source, summary_),
                           .pen = PenOf(summary_, move.kind, waiting.flags, move.end - move.start)};
  path_.set_progress(waiting.number / std::max(1.0, static_cast<double>(summary_.path.moves)));
  path_.MoveTo(move.start, label);
  for (int chord = 1; chord <= chords; ++chord)
    path_.LineTo(PointAt(move, chord / chords), label, sag_mm / Square(chords));
  return static_cast<std::size_t>(chords);
}

}  // namespace glidepath::report
