// Turns a toolpath into operations: its layers, entries and rapids, and the spindle.
#pragma once

#include <cstdint>
#include <initializer_list>
#include <optional>

#include "planner/cam/toolpath.h"
#include "planner/model/operation.h"

namespace glidepath::pocket {

// Where a toolpath lies on the machine.
struct Placement {
  [[nodiscard]] Vec tip_origin() const { return origin + tool_offset.value_or(Vec{}); }

  Vec start;
  Vec origin;                           // Of the drawing's zero, on the stock's top.
  std::optional<Vec> tool_offset = {};  // If the tool table gives it.
};

// The toolpath and the options must outlive the program.
class Program {
 public:
  static constexpr double kBlendMm = 0.005;

  // The feeds are divided by `time_scale`.
  Program(const Toolpath& toolpath, const PocketOptions& options, const Placement& placement,
          double time_scale);

  // Appends the next few operations, and returns whether more are to come.
  bool Emit(Operations& operations);

 private:
  void Begin(Operations& operations);
  void LoadTool(Operations& operations) const;
  void Approach(const RegionPath& region, Operations& operations);
  void Descend(const Stroke& stroke, Operations& operations);
  void End(Operations& operations);
  void RapidAcross(Vec2 to, Operations& operations);
  void RapidToHeight(double z, Operations& operations);
  void Feed(const Span& span, double z, double mm_per_min, Operations& operations);
  Move MoveTo(Vec2 to, double z, std::initializer_list<Axis> named);
  void Add(const Move& move, Operations& operations);
  [[nodiscard]] Vec2 here() const { return {position_[kX], position_[kY]}; }

  const Toolpath& toolpath_;
  const PocketOptions& options_;
  Placement placement_;
  double time_scale_;
  Vec origin_;
  Vec position_;  // From the origin.
  Vec machine_position_;
  std::uint8_t placed_axes_ = 0;  // Those that a move has named.
  Source source_ = 0;
  bool begun_ = false;
  bool descended_ = false;
  std::size_t region_ = 0;
  std::uint32_t layer_ = 1;
  std::size_t stroke_ = 0;
  std::size_t cut_ = 0;
  std::size_t span_ = 0;
};

}  // namespace glidepath::pocket
