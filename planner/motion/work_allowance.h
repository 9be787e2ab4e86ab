// Bounds the planning that a document can ask for, whatever its format.
#pragma once

#include <cstdint>
#include <optional>

#include "planner/machine/machine.h"
#include "planner/model/diagnostics.h"
#include "planner/model/operation.h"
#include "planner/model/options.h"
#include "planner/model/summary.h"
#include "planner/motion/firmware/firmware_model.h"
#include "planner/motion/path/path_rules.h"

namespace glidepath {

// How many chords, or other pieces of like cost, a document of this size may grow into.
constexpr double AllowedPieces(std::uint64_t bytes_sent) {
  return 50e6 + 64 * static_cast<double>(bytes_sent);
}

// A few bytes can stand for millions of moves: the turns of an arc, the pecks of a cycle, a loop
// around either, or the layers of a pocket. This prices each operation by what its timer will do
// with it, in chords. It plans nothing and reads no clock, so Validate, Estimate and every replica
// refuse the same documents. docs/planning.md has the prices.
class WorkAllowance {
 public:
  // The diagnostics must outlive the allowance.
  WorkAllowance(const Machine& machine, Timing timing, const PathOptions& options,
                std::uint64_t bytes_sent, Diagnostics& diagnostics);

  // Reports an error and returns false if the operation is more than is left.
  bool Spend(const Operation& operation, bool is_planned) {
    // A straight move with a line of its own is paid for by that line's bytes.
    const Move* const move = std::get_if<Move>(&operation.action);
    if (move == nullptr || move->arc || operation.source <= furthest_move_)
      return SpendOnAny(operation, is_planned);
    furthest_move_ = operation.source;
    ++moves_in_run_;
    return true;
  }

  // Whether the job has grown so far beyond its size that it may yet be refused.
  [[nodiscard]] bool is_heavy() const { return spent_ > heavy_; }

 private:
  bool SpendOnAny(const Operation& operation, bool is_planned);
  double PriceOf(const Move& move);

  Machine machine_;
  const FirmwareModel* firmware_;  // Null if the timing is no firmware's.
  bool follows_path_modes_;
  PathOptions options_;
  Diagnostics& diagnostics_;
  double allowed_;
  double heavy_;
  double spent_ = 0;
  PathControl control_;
  // For control_, and for exact stop in its place, once a move has needed them.
  std::optional<PathRules> rules_;
  std::optional<PathRules> stopping_rules_;
  Source furthest_move_ = 0;
  std::uint64_t moves_in_run_ = 0;
};

}  // namespace glidepath
