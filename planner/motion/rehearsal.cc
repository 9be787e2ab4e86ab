#include "planner/motion/rehearsal.h"

namespace glidepath {

void Rehearsal::Player::Play(const LabelledMove& move, const Choices& from, std::size_t choice) {
  if (rules != &(*from)[choice]) {
    choices = from;
    rules = &(*from)[choice];
    planner->SetRules(*rules);
  }
  planner->Add(move);
}

void Rehearsal::Add(const LabelledMove& move) {
  const bool stops = choices_->front().stops_after_each_move;
  if (stage_ == Stage::kPassingOn || (stops && held_.empty())) {
    performer_.Play(move, choices_, 0);
    if (stops) stage_ = Stage::kHolding;
    return;
  }
  held_.push_back({move, choices_});
  if (stops) {
    Stop();
  } else if (held_.size() > kMaxMoves) {
    run_is_whole_ = false;
    Start(Stage::kPerforming, 0);
  }
}

void Rehearsal::Stop() {
  if (held_.empty()) {
    performer_.planner->Stop();
    stage_ = Stage::kHolding;
    return;
  }
  run_is_whole_ = true;
  const bool has_corners = held_.size() > 1 || held_.front().move.move.arc;
  Start(has_corners ? Stage::kRehearsing : Stage::kPerforming, 0);
}

void Rehearsal::Start(Stage stage, std::size_t choice) {
  stage_ = stage;
  choice_ = choice;
  played_ = 0;
  stopwatch_.reading_s = 0;
}

bool Rehearsal::Work() {
  Player& player = stage_ == Stage::kRehearsing ? understudy_ : performer_;
  if (player.planner->Work()) return true;
  if (stage_ == Stage::kHolding || stage_ == Stage::kPassingOn) return false;
  if (played_ < held_.size()) {
    const HeldMove& held = held_[played_++];
    player.Play(held.move, held.choices, choice_);
  } else if (run_is_whole_ && played_++ == held_.size()) {
    player.planner->Stop();
  } else {
    Conclude();
  }
  return true;
}

void Rehearsal::Conclude() {
  if (stage_ == Stage::kPerforming) {
    held_.clear();
    stage_ = run_is_whole_ ? Stage::kHolding : Stage::kPassingOn;
    return;
  }
  // A tie goes to the earlier choice, whatever the rounding.
  if (choice_ == 0 || stopwatch_.reading_s < best_s_ * (1 - 1e-12)) {
    best_choice_ = choice_;
    best_s_ = stopwatch_.reading_s;
  }
  if (choice_ + 1 < choices_->size()) {
    Start(Stage::kRehearsing, choice_ + 1);
  } else {
    Start(Stage::kPerforming, best_choice_);
  }
}

}  // namespace glidepath
