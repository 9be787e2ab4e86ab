// The part of PrinterWriter that works heaters, fans and tools, and passes other commands on.

#include <fmt/core.h>

#include <algorithm>
#include <array>

#include "planner/write/gcode/comments.h"
#include "planner/write/gcode/printer_writer.h"

namespace glidepath {
namespace {

// Marlin and Klipper both have these.
constexpr std::array<std::string_view, 10> kSharedCommands = {
    "G28", "M18", "M73", "M84", "M105", "M114", "M115", "M117", "M118", "M400"};

bool IsNumbered(std::string_view name) {
  return name.find_first_not_of("0123456789.-", 1) == std::string_view::npos;
}

}  // namespace

void PrinterWriter::Apply(const Event& event) {
  if (event.kind == EventKind::kToolChange) tool_ = event.index;
  const bool heats_tool = event.kind == EventKind::kToolHeater && event.value > 0;
  if (heats_tool && event.index >= 0 && event.index < std::ssize(heated_tools_))
    heated_tools_.set(event.index);
  heats_chamber_ = heats_chamber_ || event.kind == EventKind::kChamberHeater;
  const bool is_progress = setup().options.progress && NameOfCommand(event.text) == "M73";
  if (event.kind == EventKind::kComment) {
    event.halt == Halt::kNone ? WriteComment(event.text)
                              : WriteInertText("M117 ", event.text, "", text());
  } else if (event.kind == EventKind::kCommand || event.kind == EventKind::kHome) {
    if (!is_progress) WriteCommand(event);
  } else if (speaks_source()) {
    text().AddLine(event.text);
  } else {
    WriteDevice(event);
  }
  if (event.halt == Halt::kWait) ForgetModes();
  FollowMotionOf(event);
}

void PrinterWriter::WriteDevice(const Event& event) {
  const bool on_mill = setup().dialect && !is_from_printer();
  if (event.kind == EventKind::kFan) {
    // Klipper's M106 would work the part fan whatever its P.
    if (event.index != 0 && is_klipper()) return omissions().LeaveOut(event);
    const std::string fan = event.index == 0 ? "" : fmt::format(" P{}", event.index);
    text().AddLine(event.value == 0
                       ? "M107" + fan
                       : fmt::format("M106{} S{}", fan, DecimalText(event.value * 255, 2)));
  } else if (event.kind == EventKind::kSpindle || event.kind == EventKind::kCoolant) {
    const std::string command = event.kind == EventKind::kSpindle
                                    ? SpindleCommand(event)
                                    : std::string{CoolantCommand(event)};
    if (is_klipper()) omissions().PassUnchecked(command);
    spindle_may_run_ = true;
    text().AddLine(command);
  } else if (event.kind == EventKind::kProgramEnd) {
    text().AddLine(spindle_may_run_ ? "M400\nM5\nM9" : "M400");
  } else if (event.kind == EventKind::kPause) {
    if (is_from_printer())
      omissions().Warn(code::kRewritten, fmt::format("{} becomes {}'s own pause",
                                                     NameOfCommand(event.text), NameOf(target())));
    WritePause("");
  } else if (event.kind == EventKind::kToolChange && on_mill) {
    omissions().Warn(code::kRewritten,
                     "a printer's firmware cannot change a mill's tool, so it becomes a pause; set "
                     "the new tool's zero then, unless a G43 follows that applies its length");
    if (spindle_may_run_) text().AddLine("M5");
    WritePause(fmt::format("Change to tool {}", event.index));
    position().Forget();
  } else if (event.kind == EventKind::kToolChange) {
    text().AddLine(fmt::format("T{}", event.index));
  } else {
    WriteHeater(event);
  }
}

void PrinterWriter::WriteHeater(const Event& event) {
  const bool waits = event.halt == Halt::kWait;
  std::string command = waits ? "M109" : "M104";
  if (event.kind == EventKind::kBedHeater) command = waits ? "M190" : "M140";
  if (event.kind == EventKind::kChamberHeater) command = waits ? "M191" : "M141";
  if (event.kind == EventKind::kChamberHeater && is_klipper()) omissions().PassUnchecked(command);
  if (event.kind == EventKind::kToolHeater && event.index != tool_)
    command += fmt::format(" T{}", event.index);
  text().AddLine(command + " S" + DecimalText(event.value, 2));
}

// M104 alone reaches only the current tool.
void PrinterWriter::WriteHeatersOff() {
  text().AddLine("M104 S0\nM140 S0");
  for (int tool = 0; tool < std::ssize(heated_tools_); ++tool) {
    if (heated_tools_[tool] && tool != tool_) text().AddLine(fmt::format("M104 T{} S0", tool));
  }
  if (heats_chamber_) text().AddLine("M141 S0");
}

void PrinterWriter::WritePause(std::string_view message) {
  if (!message.empty()) text().AddLine(fmt::format("M117 {}", message));
  text().AddLine(is_klipper() ? "PAUSE" : "M0");
}

void PrinterWriter::WriteCommand(const Event& event) {
  const std::string name = NameOfCommand(event.text);
  if (!speaks_source()) {
    if (event.kind == EventKind::kHome && !is_from_printer()) return text().AddLine("G28");
    if (name == "PAUSE" && is_from_printer()) return WritePause("");
    if (name == "TURN_OFF_HEATERS" && !is_klipper()) return WriteHeatersOff();
    // To the others, RepRapFirmware's G10, M120 and M121 would be a retraction and endstop
    // switches. A heater or fan command that is not an event names no setting, which they may take
    // for "off" or for full speed.
    constexpr std::array<std::string_view, 8> kFalseFriends = {"G10",  "M120", "M121", "M104",
                                                               "M106", "M109", "M140", "M190"};
    const bool is_false_friend = std::ranges::count(kFalseFriends, name) > 0;
    if (!is_from_printer() || is_false_friend || (!is_klipper() && !IsNumbered(name)))
      return omissions().LeaveOut(event);
    if (std::ranges::count(kSharedCommands, name) == 0) omissions().PassUnchecked(name);
  }
  if (std::ranges::count(kSharedCommands, name) == 0) omissions().NoteSkipped(name);
  text().AddLine(event.text);
  // A Bambu may skip the lines between these, so nothing can be carried across one.
  if (name >= "M620" && name <= "M625" && name.size() == 4) {
    position().Forget();
    ForgetModes();
  }
}

}  // namespace glidepath
