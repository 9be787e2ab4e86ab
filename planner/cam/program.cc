#include "planner/cam/program.h"

#include <fmt/core.h>

#include <array>
#include <utility>

namespace glidepath::cam {
namespace {

Event Spindle(double rpm) {
  return {.kind = EventKind::kSpindle,
          .halt = Halt::kStop,
          .index = rpm > 0 ? 1 : 0,
          .value = rpm,
          .text = rpm > 0 ? fmt::format("M3 S{}", rpm) : "M5"};
}

Event CoolantEvent(Coolant coolant) {
  constexpr std::array kCodes = {"M9", "M7", "M8"};  // In the order of Coolant.
  return {.kind = EventKind::kCoolant,
          .halt = Halt::kStop,
          .value = static_cast<double>(coolant),
          .text = kCodes[static_cast<std::size_t>(coolant)]};
}

}  // namespace

Program::Program(const PocketOptions& options, const Placement& placement, double time_scale)
    : options_(options),
      placement_(placement),
      time_scale_(time_scale),
      origin_(placement.tip_origin()),
      position_(placement.start - origin_),
      machine_position_(placement.start) {}

void Program::StartCut(Source source, Operations& operations) {
  source_ = source;
  if (!std::exchange(begun_, true)) Begin(operations);
}

// The first height is the safe one even if the plan starts above it, since a height that follows
// from the plan's offsets could lie anywhere on a machine with others.
void Program::Begin(Operations& operations) {
  const std::string heading = fmt::format("{:g} mm end mill, {:g} mm deep, Z0 on the stock's top",
                                          *options_.tool_diameter_mm, options_.depth_mm);
  operations.emplace_back(source_, PathControl{PathMode::kBlend, kBlendMm, 0});
  operations.emplace_back(source_, Event{.kind = EventKind::kComment, .text = heading});
  operations.emplace_back(source_, FrameChange{.code = "G54", .origin = placement_.origin});
  if (options_.tool_number > 0) LoadTool(operations);
  RapidToHeight(options_.safe_height_mm, operations);
  operations.emplace_back(source_, Spindle(options_.spindle_rpm));
  if (options_.coolant != Coolant::kOff)
    operations.emplace_back(source_, CoolantEvent(options_.coolant));
  if (options_.spin_up_s > 0) operations.emplace_back(source_, Dwell{options_.spin_up_s});
}

void Program::LoadTool(Operations& operations) const {
  const int number = options_.tool_number;
  operations.emplace_back(source_, Event{.kind = EventKind::kToolChange,
                                         .halt = Halt::kWait,
                                         .index = number,
                                         .text = fmt::format("T{} M6", number)});
  operations.emplace_back(source_, FrameChange{.kind = FrameKind::kToolLength,
                                               .size_is_given = placement_.tool_offset.has_value(),
                                               .code = fmt::format("G43 H{}", number),
                                               .words = origin_ - placement_.origin,
                                               .origin = origin_});
}

void Program::End(Operations& operations) {
  RapidToHeight(options_.safe_height_mm, operations);
  operations.emplace_back(source_, Spindle(0));
  if (options_.coolant != Coolant::kOff)
    operations.emplace_back(source_, CoolantEvent(Coolant::kOff));
  operations.emplace_back(source_,
                          Event{.kind = EventKind::kProgramEnd, .halt = Halt::kStop, .text = "M2"});
}

void Program::RapidAcross(Vec2 to, Operations& operations) {
  Add(MoveTo(to, position_[kZ], {kX, kY}), operations);
}

void Program::RapidToHeight(double z, Operations& operations) {
  Add(MoveTo(here(), z, {kZ}), operations);
}

void Program::Feed(const Span& span, double z, double mm_per_min, Operations& operations) {
  Move move = MoveTo(span.to, z, {kX, kY, kZ});
  move.kind = MotionKind::kFeed;
  move.feed = mm_per_min / (kSecondsPerMinute * time_scale_);
  if (span.is_arc()) {
    move.arc = ArcAround(move.start, move.end, Plane::kXY,
                         {span.centre.x + origin_[kX], span.centre.y + origin_[kY]},
                         span.turn == Turn::kClockwise, 1);
  }
  Add(move, operations);
}

// Gives a rapid, and takes the tool to be at its end.
Move Program::MoveTo(Vec2 to, double z, std::initializer_list<Axis> named) {
  Move move = {
      .start = machine_position_, .end = {}, .feed = kUnlimited, .kind = MotionKind::kRapid};
  position_[kX] = to.x;
  position_[kY] = to.y;
  position_[kZ] = z;
  for (const Axis axis : named) {
    machine_position_[axis] = position_[axis] + origin_[axis];
    move.Name(axis);
  }
  move.end = machine_position_;
  return move;
}

// A real machine need not start where the plan does, so the first move of each axis is kept even
// if it has no length.
void Program::Add(const Move& move, Operations& operations) {
  if (move.end == move.start && (move.named_axes & ~placed_axes_) == 0) return;
  placed_axes_ |= move.named_axes;
  operations.emplace_back(source_, move);
}

}  // namespace glidepath::cam
