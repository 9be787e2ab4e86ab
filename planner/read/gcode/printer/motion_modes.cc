// The commands that change what later moves mean: homing, offsets, modes, factors and tools.

#include <utility>

#include "planner/base/text.h"
#include "planner/read/gcode/printer/motion.h"

namespace glidepath::gcode {

void PrinterMotion::NoteUnknownMacro(Line& line) {
  after_macro_ = true;
  if (must_home_.none()) return;
  line.Warn(code::kAssumedDefault,
            "the machine must home first, and this macro is taken to do so; check that it does");
  must_home_.reset();
}

PrintModes PrinterMotion::ModesInForce() const {
  return {
      .relative = modes_.relative,
      .relative_extrusion = modes_.relative_extrusion,
      .inches = unit_mm_ != 1,
      .plane = plane_,
      .feed = modes_.feed,
      .speed_factor = modes_.speed_factor,
      .flow_factor = modes_.flow_factor,
      .extruder_position = (position_[extruder_] - modes_.origin[extruder_]) / modes_.flow_factor};
}

void PrinterMotion::NoteModes(Line& line, std::string text, Setting::Topic topic) const {
  line.Emit(Setting{topic, std::move(text), ModesInForce()});
}

void PrinterMotion::NoteCommand(Line& line) {
  NoteModes(line);
  feed_is_stale_ = true;
}

void PrinterMotion::ReleaseMotors(const PrinterCommand& command) {
  const Letters letters = LettersIn(command);
  for (std::size_t axis = 0; axis < kLinearAxisCount; ++axis) {
    if (letters == 0 || setup_.choice.dialect == Dialect::kKlipper ||
        (letters & LetterBit(kAxisLetters[axis])) != 0) {
      must_home_[axis] = setup_.machine.requires_homing;
      homed_.reset(axis);
    }
  }
}

void PrinterMotion::SetOffset(const PrinterCommand& command, Line& line) {
  Vec change;
  for (std::size_t axis = 0; axis < kLinearAxisCount; ++axis) {
    const std::string name(1, kAxisLetters[axis]);
    double offset = modes_.offset[axis];
    double adjustment = 0;
    if (!ReadMacroNumber(command, name, offset, line) ||
        !ReadMacroNumber(command, name + "_ADJUST", adjustment, line))
      return;
    change[axis] = offset + (MacroArgument(command, name) ? 0 : adjustment) - modes_.offset[axis];
  }
  modes_.offset = modes_.offset + change;
  modes_.origin = modes_.origin + change;
  NoteMacro(command, line);
  ReturnIfAsked(command, position_ + change, line);
}

FrameChange PrinterMotion::FrameOf(FrameKind kind, std::string code) const {
  return {.kind = kind, .code = std::move(code), .origin = modes_.origin * Vec{{1, 1, 1}}};
}

void PrinterMotion::NoteMacro(const PrinterCommand& command, Line& line) const {
  line.Emit(FrameOf(FrameKind::kPrinterMacro, PrintableText(command.text)));
}

AxisSet PrinterMotion::Home(const Words& words, Line& line) {
  AxisSet axes;
  for (std::size_t axis = 0; axis < kLinearAxisCount; ++axis) {
    axes[axis] = !words.HasAny(LettersOf("XYZ")) || words.Has(kAxisLetters[axis]);
  }
  if (words.Has('O') && setup_.choice.dialect == Dialect::kMarlin && (axes & ~homed_).none()) {
    return {};
  }
  homed_ |= axes;
  const Bounds& travel = setup_.machine.travel;
  for (std::size_t axis = 0; axis < kLinearAxisCount; ++axis) {
    if (!axes[axis]) continue;
    position_[axis] = std::clamp(setup_.machine.home[axis], travel.min[axis], travel.max[axis]);
    modes_.origin[axis] = modes_.offset[axis];
    must_home_.reset(axis);
  }
  FrameChange change = FrameOf(FrameKind::kHomed, "");
  change.axes = axes;
  line.Emit(std::move(change));
  return axes;
}

void PrinterMotion::SetMachinePosition(const PrinterCommand& command, Line& line) {
  for (std::size_t axis = 0; axis < kLinearAxisCount; ++axis) {
    if (!ReadMacroNumber(command, kAxisLetters.substr(axis, 1), position_[axis], line)) return;
  }
  must_home_.reset();
}

void PrinterMotion::SetPosition(const Words& words, Line& line) {
  const bool all = setup_.choice.dialect == Dialect::kKlipper && !words.HasAny(kTravelWords);
  AxisSet axes;
  Vec given;
  for (const auto& [letter, axis] : {std::pair('X', kX), {'Y', kY}, {'Z', kZ}, {'E', extruder_}}) {
    if (!all && !words.Has(letter)) continue;
    axes.set(axis);
    given[axis] = words.Get(letter) * unit_mm_;
    modes_.origin[axis] = position_[axis] - given[axis] * (letter == 'E' ? modes_.flow_factor : 1);
  }
  FrameChange change = FrameOf(FrameKind::kSetPosition, "G92");
  change.axes = axes;
  change.words = given;
  if (axes.any()) line.Emit(std::move(change));
}

void PrinterMotion::SetRelative(bool relative) {
  modes_.relative = relative;
  if (setup_.choice.dialect != Dialect::kMarlin || setup_.choice.is_prusa_8_bit) return;
  extrusion_mode_in_doubt_ = setup_.choice.is_guess && !relative && after_m83_;
  modes_.relative_extrusion = relative;
}

void PrinterMotion::SetRelativeExtrusion(bool relative) {
  modes_.relative_extrusion = relative;
  after_m83_ = relative;
  extrusion_mode_in_doubt_ =
      setup_.choice.is_guess && !setup_.choice.is_prusa_8_bit && modes_.relative && !relative;
}

void PrinterMotion::SetSpeedFactor(const Words& words, Line& line) {
  const double earlier = modes_.speed_factor;
  if (setup_.choice.dialect == Dialect::kMarlin) {
    if (words.Has('R')) modes_.speed_factor = spare_speed_factor_;
    if (words.Has('B')) spare_speed_factor_ = earlier;
  }
  if (!words.Has('S') && setup_.choice.dialect != Dialect::kKlipper) return;
  if (words.Get('S', 100) <= 0) {
    line.Fail(code::kBadWord, "M220 needs a percentage above 0");
  } else {
    modes_.speed_factor = words.Get('S', 100) / 100;
  }
}

void PrinterMotion::SetFlowFactor(const Words& words, Line& line) {
  const double factor = words.Get('S', 100) / 100;
  const double tool = words.Get(setup_.choice.dialect == Dialect::kRepRap ? 'D' : 'T', tool_);
  if (factor <= 0) {
    line.Fail(code::kBadWord, "M221 needs a percentage above 0");
  } else if (setup_.choice.dialect == Dialect::kKlipper || setup_.choice.is_prusa_8_bit) {
    UseFlowFactor(factor);
  } else if (tool >= 0 && tool <= kMaxTool) {
    flow_by_tool_[static_cast<int>(tool)] = factor;
    if (static_cast<int>(tool) == tool_) UseFlowFactor(factor);
  }
}

// The program's E must read the same after the change as before it.
void PrinterMotion::UseFlowFactor(double factor) {
  const double programmed = (position_[extruder_] - modes_.origin[extruder_]) / modes_.flow_factor;
  modes_.origin[extruder_] = position_[extruder_] - programmed * factor;
  modes_.flow_factor = factor;
}

void PrinterMotion::SelectTool(int tool) {
  const Axis extruder = tool == 1 && !setup_.machine.has_filament_changer ? kE2 : kE;
  // Firmware has one E, whose count goes on from tool to tool.
  const double programmed = position_[extruder_] - modes_.origin[extruder_];
  if (extruder != extruder_) modes_.origin[extruder] = position_[extruder] - programmed;
  extruder_ = extruder;
  const bool changes = std::exchange(tool_, tool) != tool;
  if (setup_.choice.dialect != Dialect::kKlipper) {
    if (!flow_by_tool_.empty()) UseFlowFactor(flow_by_tool_.try_emplace(tool, 1).first->second);
  } else if (changes && !setup_.machine.has_filament_changer) {
    // Klipper starts each extruder that it activates at E0 and at 100%.
    modes_.origin[extruder] = position_[extruder];
    modes_.flow_factor = 1;
  }
}

}  // namespace glidepath::gcode
