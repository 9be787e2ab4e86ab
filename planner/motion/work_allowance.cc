#include "planner/motion/work_allowance.h"

#include <fmt/core.h>

#include <string>
#include <utility>

#include "planner/motion/path/edge.h"
#include "planner/motion/path_timer.h"

namespace glidepath {
namespace {

// In the time that one chord takes under path control, as measured.
constexpr double kStraightMovePrice = 2;
constexpr double kBestEffortChordPrice = 50;
constexpr double kBestEffortCornerPrice = 1000;
// A caller who asks for best effort expects to wait.
constexpr double kBestEffortAllowances = 10;
// What is planned before a refusal takes this share of the allowance, which is about a second.
constexpr double kHeavyShare = 1.0 / 16;

}  // namespace

WorkAllowance::WorkAllowance(const Machine& machine, Timing timing, const PathOptions& options,
                             std::uint64_t bytes_sent, Diagnostics& diagnostics)
    : machine_(machine),
      firmware_(FindFirmwareModel(timing)),
      follows_path_modes_(timing == Timing::kPathControl),
      options_(options),
      diagnostics_(diagnostics),
      allowed_(AllowedPieces(bytes_sent) *
               (options.effort == Effort::kBest ? kBestEffortAllowances : 1)),
      heavy_(AllowedPieces(bytes_sent) * kHeavyShare),
      control_(options.FirstControl(machine)) {}

bool WorkAllowance::SpendOnAny(const Operation& operation, bool is_planned) {
  const auto& action = operation.action;
  if (const auto* move = std::get_if<Move>(&action)) {
    furthest_move_ = std::max(furthest_move_, operation.source);
    spent_ += is_planned ? PriceOf(*move) : 1;
  } else if (const auto* control = std::get_if<PathControl>(&action)) {
    const PathControl chosen = options_.Resolve(*control).value_or(control_);
    if (std::exchange(control_, chosen) != chosen) rules_ = stopping_rules_ = std::nullopt;
  } else if (const auto* event = std::get_if<Event>(&action)) {
    if (event->halt != Halt::kNone) moves_in_run_ = 0;
  } else if (std::holds_alternative<Dwell>(action)) {
    moves_in_run_ = 0;
  }
  if (spent_ <= allowed_) return true;
  diagnostics_.Error(
      code::kTooLarge, operation.line > 0 ? operation.line : operation.source,
      fmt::format("by here, planning takes the work of over {:.0f} million chords, the most for a "
                  "document of this size; check the counts of turns, pecks, loops and layers, "
                  "raise the tolerance, or split the job",
                  allowed_ / 1e6));
  return false;
}

double WorkAllowance::PriceOf(const Move& move) {
  if (firmware_ != nullptr && move.arc)
    return static_cast<double>(firmware_->CountChords(machine_, move));
  if (!follows_path_modes_) return kStraightMovePrice;
  if (!rules_) rules_.emplace(machine_, control_, options_);
  const bool optimises =
      options_.effort == Effort::kBest && rules_->smoothing_mm > 0 && !machine_.HasJerkLimit();
  double price = optimises ? kBestEffortCornerPrice : kStraightMovePrice;
  if (move.arc)
    price += ArcChords::RoughCount(*move.arc, *rules_) * (optimises ? kBestEffortChordPrice : 1);
  if (rules_->stops_after_each_move) {
    moves_in_run_ = 0;
    return price;
  }
  if (++moves_in_run_ > PlanSelector::kMaxMoves) return price;
  // A short run is timed as it is and in exact stop, whose chords may be far finer, and is then
  // planned in the quicker way.
  if (!stopping_rules_) {
    stopping_rules_.emplace(machine_, PathControl{PathMode::kExactStop, control_.tolerance_mm},
                            options_);
  }
  const double stopping =
      kStraightMovePrice + (move.arc ? ArcChords::RoughCount(*move.arc, *stopping_rules_) : 0);
  return 2 * price + stopping;
}

}  // namespace glidepath
