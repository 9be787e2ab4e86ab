// Named macros, and the states that they save and restore.

#include <fmt/core.h>

#include "planner/base/characters.h"
#include "planner/base/text.h"
#include "planner/read/gcode/printer/command_kinds.h"
#include "planner/read/gcode/printer/devices.h"
#include "planner/read/gcode/printer/interpreter.h"
#include "planner/read/gcode/printer/retraction.h"

namespace glidepath::gcode {
namespace {

constexpr std::size_t kMaxSavedStates = 100;

std::string StateName(const PrinterCommand& command) {
  return std::string(MacroArgument(command, "NAME").value_or("default"));
}

// Klipper names its extruders "extruder", "extruder1" and so on.
std::optional<int> ActivatedTool(std::string_view name, const PrinterCommand& command) {
  if (name != "ACTIVATE_EXTRUDER") return std::nullopt;
  const std::string_view extruder = MacroArgument(command, "EXTRUDER").value_or("");
  for (int tool = 0; tool <= kMaxTool; ++tool) {
    if (extruder == (tool == 0 ? "extruder" : fmt::format("extruder{}", tool))) return tool;
  }
  return std::nullopt;
}

}  // namespace

void PrinterInterpreter::RunMacro(const PrinterCommand& command, Line& line) {
  const std::string name = UpperCased(command.name);
  if (name == "SET_VELOCITY_LIMIT" && dialect_ == Dialect::kKlipper) {
    PrinterLimits::SetVelocityLimit(command, line);
    Note(Setting::Topic::kLimits, command, line);
  } else if (name == "SET_RETRACTION") {
    SetRetraction(command, motion_, line);
    Note(Setting::Topic::kRetraction, command, line);
  } else if (name == "SET_KINEMATIC_POSITION") {
    motion_.SetMachinePosition(command, line);
    EmitRoutine(command, line);
  } else if (name == "SET_GCODE_OFFSET") {
    motion_.SetOffset(command, line);
  } else if (name == "SAVE_GCODE_STATE") {
    SaveState(command, line);
  } else if (name == "RESTORE_GCODE_STATE") {
    RestoreState(command, line);
  } else if (const std::optional<int> tool = ActivatedTool(name, command)) {
    ChangeTool(command, *tool, line);
  } else if (IsHarmlessMacro(name)) {
    if (name == "TURN_OFF_HEATERS") wholeness_.NoteEnding(filament_mm());
    line.Emit(PassThrough(command));
  } else if (ControlsFlow(name)) {
    line.Fail(code::kUnsupported,
              fmt::format("{} is decided as the printer runs; write out the commands to plan",
                          Quoted(command.name)));
  } else {
    RunUnknownMacro(command, line);
  }
}

void PrinterInterpreter::RunUnknownMacro(const PrinterCommand& command, Line& line) {
  line.Warn(code::kUnknownCommand,
            fmt::format("the macro {} is planned as a wait that leaves the tool where it was",
                        Quoted(command.letter == 0 ? command.name : command.text)));
  motion_.NoteUnknownMacro(line);
  wholeness_.NoteUnknownMacro(filament_mm(), line.number());
  EmitRoutine(command, line);
}

void PrinterInterpreter::PushOrPopState(bool push, Line& line) {
  PrinterModes& modes = motion_.modes();
  if (push && pushed_states_.size() == kMaxSavedStates) {
    line.Fail(code::kTooLarge,
              fmt::format("more than {} states are pushed; add M121", kMaxSavedStates));
  } else if (push) {
    pushed_states_.push_back(modes);
  } else if (pushed_states_.empty()) {
    line.Warn(code::kIgnored, "M121 has no state to restore; add M120 before");
  } else {
    modes.relative = pushed_states_.back().relative;
    modes.relative_extrusion = pushed_states_.back().relative_extrusion;
    modes.feed = pushed_states_.back().feed;
    pushed_states_.pop_back();
  }
}

void PrinterInterpreter::SaveState(const PrinterCommand& command, Line& line) {
  if (saved_states_.size() == kMaxSavedStates && !saved_states_.contains(StateName(command))) {
    line.Fail(code::kTooLarge,
              fmt::format("more than {} states are saved; reuse a NAME", kMaxSavedStates));
    return;
  }
  saved_states_[StateName(command)] = {motion_.modes(), motion_.position()};
  motion_.NoteMacro(command, line);
}

void PrinterInterpreter::RestoreState(const PrinterCommand& command, Line& line) {
  const auto found = saved_states_.find(StateName(command));
  if (found == saved_states_.end()) {
    line.Fail(code::kBadWord, fmt::format("no state is saved as {}; add SAVE_GCODE_STATE before",
                                          Quoted(StateName(command))));
    return;
  }
  const auto& [modes, position] = found->second;
  motion_.modes() = modes;
  // Filament fed in between is not fed back.
  const Axis extruder = motion_.extruder();
  motion_.modes().origin[extruder] += motion_.position()[extruder] - position[extruder];
  motion_.NoteMacro(command, line);
  motion_.NoteModes(line);
  motion_.ReturnIfAsked(command, position, line);
}

}  // namespace glidepath::gcode
