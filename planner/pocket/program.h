// Turns a toolpath into operations: its layers, entries and rapids, and the spindle.
#pragma once

#include <cstdint>
#include <initializer_list>

#include "planner/model/operation.h"
#include "planner/pocket/toolpath.h"

namespace glidepath::pocket {

// The toolpath and the options must outlive the program.
class Program {
 public:
  static constexpr double kBlendMm = 0.005;

  // `start`, and the `origin` of the toolpath, are machine positions. The feeds are divided by
  // `time_scale`.
  Program(const Toolpath& toolpath, const PocketOptions& options, const Vec& start,
          const Vec& origin, double time_scale);

  // Appends the next few operations, and returns whether more are to come.
  bool Emit(Operations& operations);

 private:
  void Begin(Operations& operations);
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
  double seconds_per_minute_;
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
