#include "planner/model/machine_state.h"

namespace glidepath {
namespace {

void ApplyEvent(const Event& event, MachineState& state) {
  const bool has_device = event.index >= 0 && event.index < MachineState::kMaxDevices;
  state.position = event.position_after.value_or(state.position);
  switch (event.kind) {
    case EventKind::kToolHeater:
      if (has_device) state.tool_heaters[event.index] = event.value;
      break;
    case EventKind::kBedHeater:
      state.bed_heater = event.value;
      break;
    case EventKind::kChamberHeater:
      state.chamber_heater = event.value;
      break;
    case EventKind::kFan:
      if (has_device) state.fans[event.index] = event.value;
      break;
    case EventKind::kSpindle:
      state.spindle_rpm = event.value;
      state.spindle_direction = event.index;
      break;
    case EventKind::kCoolant:
      state.mist = event.value != 0 && (state.mist || event.value == 1);
      state.flood = event.value != 0 && (state.flood || event.value == 2);
      break;
    case EventKind::kToolChange:
      state.tool = event.index;
      state.spindle_rpm = state.spindle_direction = 0;
      break;
    case EventKind::kProgramEnd:
      state.spindle_rpm = state.spindle_direction = 0;
      state.mist = state.flood = false;
      break;
    default:
      break;
  }
}

bool IsShift(FrameKind kind) {
  return kind == FrameKind::kSetPosition || kind == FrameKind::kShift ||
         kind == FrameKind::kClearShift || kind == FrameKind::kHomed ||
         kind == FrameKind::kPrinterMacro;
}

}  // namespace

void MachineState::Apply(const Operation& operation) {
  const auto* action = &operation.action;
  if (const auto* move = std::get_if<Move>(action)) {
    position = move->end;
    if (move->feed != kUnlimited && move->addressing != Addressing::kImplied) feed = move->feed;
  } else if (const auto* event = std::get_if<Event>(action)) {
    ApplyEvent(*event, *this);
  } else if (const auto* frame = std::get_if<FrameChange>(action)) {
    if (IsShift(frame->kind)) shift = shift + (frame->origin - origin);
    origin = frame->origin;
  } else if (const auto* change = std::get_if<FlagChange>(action)) {
    flags = change->flags;
  } else if (const auto* limit = std::get_if<LimitChange>(action)) {
    if (limit->limit == Limit::kAcceleration) acceleration = limit->value;
  } else if (std::holds_alternative<Layer>(*action)) {
    ++layer;
  }
}

}  // namespace glidepath
