// The program as it was written: its path, and the feeds and limits that each move was given.
#pragma once

#include <cstddef>
#include <cstdint>
#include <deque>
#include <string>

#include "planner/machine/machine.h"
#include "planner/model/operation_sink.h"
#include "planner/output/report/page_budget.h"
#include "planner/output/report/path_writer.h"

namespace glidepath::report {

// A bound on each axis, and one on the XYZ path.
struct Bound {
  // The most that an XYZ vector in this direction may have, or 0 for no bound.
  [[nodiscard]] double Along(const Vec& direction) const;

  Vec axes;
  double path = kUnlimited;
};

struct MoveRules {
  std::uint32_t first_move = 0;
  double feed = kUnlimited;
  Bound velocity;
  Bound acceleration;
};

// Tells cutting, printing or burning from travel.
Pen PenOf(const Summary& summary, MotionKind kind, std::uint32_t flags, const Vec& travel);

// The summary, the budget and the page must outlive the view.
class ProgramView final : public OperationSink {
 public:
  ProgramView(Machine machine, const Summary& summary, const PageBudget& budget, std::string& page);

  void Skip(const Operation& operation) override { Follow(operation); }
  void Add(const Operation& operation, bool is_planned) override;

  // Draws a bounded part of what was added. Returns false if there was nothing to do.
  bool Work();
  void Finish() { path_.EndBlock(); }

  // Moves count from 1, and must be asked for in order.
  const MoveRules& RulesOf(std::uint32_t move);

 private:
  struct Waiting {
    Move move;
    Source source = 0;
    std::uint32_t number = 0;
    std::uint32_t flags = 0;
  };

  void Follow(const Operation& operation);
  // Returns the count of points.
  std::size_t Draw(const Waiting& waiting);

  Machine machine_;
  const Summary& summary_;
  const PageBudget& budget_;
  PathWriter path_;
  CloseUps close_ups_;
  std::uint32_t moves_ = 0;
  std::uint32_t flags_ = 0;
  bool limits_changed_ = true;
  std::deque<Waiting> waiting_;
  std::deque<MoveRules> rules_ = {MoveRules{}};  // As far as planning lags behind reading.
};

}  // namespace glidepath::report
