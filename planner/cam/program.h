// Turns a strategy's moves into operations on the machine, and frames them with the tool change,
// the spindle and the coolant.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>

#include "planner/cam/geometry/path.h"
#include "planner/model/operation.h"
#include "planner/model/pocket.h"

namespace glidepath::cam {

// Where a toolpath lies on the machine.
struct Placement {
  [[nodiscard]] Vec tip_origin() const { return origin + tool_offset.value_or(Vec{}); }

  Vec start;
  Vec origin;                           // Of the drawing's zero, on the stock's top.
  std::optional<Vec> tool_offset = {};  // If the tool table gives it.
};

// Points are in the drawing's coordinates, and heights are from the stock's top. The options must
// outlive the program.
class Program {
 public:
  static constexpr double kBlendMm = 0.005;

  // The feeds are divided by `time_scale`.
  Program(const PocketOptions& options, const Placement& placement, double time_scale);

  // The moves that follow are for this line of the drawing. It must come before the first move,
  // since the first call starts the spindle, with the tool at the safe height.
  void StartCut(Source source, Operations& operations);
  void RapidAcross(Vec2 to, Operations& operations);
  void RapidToHeight(double z, Operations& operations);
  // Along the span, which starts where the tool is, and evenly to the height `z`.
  void Feed(const Span& span, double z, double mm_per_min, Operations& operations);
  // Lifts the tool, and stops the spindle and the program.
  void End(Operations& operations);

  [[nodiscard]] const PocketOptions& options() const { return options_; }
  [[nodiscard]] Vec2 here() const { return {position_[kX], position_[kY]}; }
  [[nodiscard]] double height() const { return position_[kZ]; }

 private:
  void Begin(Operations& operations);
  void LoadTool(Operations& operations) const;
  Move MoveTo(Vec2 to, double z, std::initializer_list<Axis> named);
  void Add(const Move& move, Operations& operations);

  const PocketOptions& options_;
  Placement placement_;
  double time_scale_;
  Vec origin_;
  Vec position_;  // From the origin.
  Vec machine_position_;
  std::uint8_t placed_axes_ = 0;  // Those that a move has named.
  Source source_ = 0;
  bool begun_ = false;
};

}  // namespace glidepath::cam
