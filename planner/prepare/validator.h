// Checks operations against the machine, and measures the programmed path.
#pragma once

#include <array>
#include <cstdint>

#include "planner/machine/machine.h"
#include "planner/model/diagnostics.h"
#include "planner/model/operation.h"
#include "planner/model/summary.h"

namespace glidepath {

// What passes is safe to plan: every move has a length, a feed and finite numbers, starts where
// the one before ended, and stays in the machine's travel; no limit is above the machine's own,
// unless the program is trusted.
class Validator {
 public:
  // About 30 years. Past it, a double no longer tells microseconds apart.
  static constexpr double kMaxDurationS = 1e9;
  // Arcs are planned in small pieces, so this bounds the work that one line can ask for.
  static constexpr double kMaxArcLengthMm = 1e6;

  // The diagnostics must outlive the validator.
  Validator(Machine machine, const Vec& start, bool trusts_program_limits,
            Diagnostics& diagnostics);

  // May adjust the operation. Returns false if it is faulty or has no effect.
  bool Admit(Operation& operation);

  // Leaves what came so far out of the totals.
  void RestartTotals();

  // Call once, after the last operation.
  void Finish();

  [[nodiscard]] PathTotals totals() const;

 private:
  // The moves past one end of an axis's travel, and the furthest of those that are not listed.
  struct Overrun {
    std::uint64_t moves = 0;
    double reached = 0;
    Source source = 0;
    Source line = 0;
  };

  bool Admit(Move& move);
  bool Admit(const Dwell& dwell);
  bool Admit(LimitChange& change);
  bool Admit(const Event& event);
  static bool Admit(const PathControl& /*control*/) { return true; }
  static bool Admit(const Layer& /*layer*/) { return true; }
  static bool Admit(const Feature& /*feature*/) { return true; }
  static bool Admit(const FrameChange& /*change*/) { return true; }
  static bool Admit(const Setting& /*setting*/) { return true; }
  bool Admit(const FlagChange& change);

  bool AdmitPlainLine(const Move& move);
  bool AdmitAnyMove(const Move& move);
  bool CheckReach(const Bounds& bounds);
  bool CheckAxis(std::size_t axis, const Bounds& bounds);
  void ReportFurthest(std::size_t axis, const Overrun& overrun);
  bool CheckFeed(double feed);
  bool AddTime(double seconds);
  bool Fail(std::string_view code, std::string message);

  Machine machine_;
  bool trusts_program_limits_;
  Diagnostics& diagnostics_;
  Source source_ = 0;
  Source line_ = 0;
  PathTotals totals_;
  // Where moves may go: the travel, or no further than the start on an axis that the machine lacks.
  Bounds allowed_;
  double least_duration_s_ = 0;
  std::array<Overrun, 2 * kAxisCount> overruns_;
  AxisSet reported_missing_;
  bool reported_feed_ = false;
};

}  // namespace glidepath
