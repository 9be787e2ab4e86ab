#include "planner/motion/sequencer.h"

#include <utility>

#include "planner/motion/firmware/junction_timer.h"
#include "planner/motion/path_timer.h"
#include "planner/motion/written_timer.h"

namespace glidepath {
namespace {

std::unique_ptr<Timer> MakeTimer(const Machine& machine, Timing timing, const PathOptions& options,
                                 Schedule& schedule) {
  if (timing == Timing::kAsWritten) return std::make_unique<WrittenTimer>(schedule);
  if (timing != Timing::kPathControl) return std::make_unique<JunctionTimer>(machine, schedule);
  return std::make_unique<PathTimer>(machine, options.FirstControl(machine), options, schedule);
}

}  // namespace

Sequencer::Sequencer(const Machine& machine, const Vec& start, Timing timing,
                     const PathOptions& options, Timeline* timeline)
    : machine_(machine),
      options_(options),
      schedule_(start, timeline),
      timer_(MakeTimer(machine, timing, options, schedule_)) {}

void Sequencer::Add(Operation& operation) {
  source_ = operation.source;
  if (const Move* const move = std::get_if<Move>(&operation.action)) return Apply(*move);
  std::visit([this](auto& action) { this->Apply(action); }, operation.action);
}

void Sequencer::Stop() {
  timer_->Stop();
  rest_ = Rest{};
}

bool Sequencer::Work() {
  if (timer_->Work()) return true;
  if (!rest_) return false;
  schedule_.Settle();
  if (rest_->dwell_s > 0) schedule_.Stay(source_, rest_->dwell_s);
  if (rest_->position_after) schedule_.Relocate(*rest_->position_after);
  rest_.reset();
  return true;
}

void Sequencer::Apply(const Move& move) { timer_->Add(move, source_); }

void Sequencer::Apply(const Dwell& dwell) {
  timer_->Stop();
  rest_ = {.dwell_s = dwell.duration_s, .position_after = {}};
}

void Sequencer::Apply(const PathControl& control) {
  if (const auto chosen = options_.Resolve(control)) timer_->SetPathControl(*chosen);
}

void Sequencer::Apply(const LimitChange& change) {
  double* const field = LimitField(machine_, change);
  if (field != nullptr && std::exchange(*field, change.value) != change.value) {
    timer_->SetLimits(machine_);
  }
}

void Sequencer::Apply(Event& event) {
  const bool halts = event.halt != Halt::kNone;
  const std::optional<Vec> position_after = event.position_after;
  schedule_.Queue(source_, std::move(event));
  if (halts || schedule_.crowded()) {
    timer_->Stop();
    rest_ = {.position_after = position_after};
  }
}

}  // namespace glidepath
