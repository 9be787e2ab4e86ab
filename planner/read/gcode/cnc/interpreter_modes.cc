// The codes that change what later blocks mean: feed, units, compensation and the path mode.

#include <fmt/core.h>

#include <utility>

#include "planner/read/gcode/cnc/interpreter.h"
#include "planner/read/gcode/cnc/offsets.h"

namespace glidepath::gcode {
namespace {

double UnitOfCode(int tenths) { return tenths == 200 ? kMmPerInch : 1; }

}  // namespace

bool CncInterpreter::CheckAllowedUnderCompensation(Line& line) const {
  if (state_.compensation == 400) return true;
  const auto refuse = [&](char letter, Group group, bool allowed) {
    return block_.code(group) == kNoCode || allowed ||
           line.Fail(
               code::kBadWord,
               fmt::format("{} is not allowed under cutter compensation; add G40 on a line before",
                           CodeName(letter, block_.code(group))));
  };
  // These come before G40 in the order of a line.
  const int radius = block_.code(Group::kCutterRadius);
  return refuse('M', Group::kSignals, false) && refuse('M', Group::kToolChange, false) &&
         refuse('M', Group::kOverrides, false) && refuse('M', Group::kUser, false) &&
         refuse('G', Group::kPlane,
                PlaneOfCode(std::max(170, block_.code(Group::kPlane))) == state_.plane) &&
         refuse('G', Group::kUnits, UnitOfCode(block_.code(Group::kUnits)) == state_.unit_mm) &&
         refuse('G', Group::kCutterRadius, radius == 400);
}

bool CncInterpreter::SetFeed(Line& line) {
  const bool is_grbl = state_.dialect == Dialect::kGrbl;
  if (const int mode = block_.code(Group::kFeedMode); mode != kNoCode) {
    if (std::exchange(state_.feed_mode, mode) != mode || !is_grbl)
      state_.feed = state_.feed_word = 0;
  }
  const Words& words = block_.words();
  if (!words.Has('F')) return true;
  if (words.Get('F') < 0) return line.Fail(code::kBadFeed, "F is negative; give a feed above 0");
  const int units = block_.code(Group::kUnits);
  const bool changes_units = units != kNoCode && UnitOfCode(units) != state_.unit_mm;
  state_.feed_word = words.Get('F');
  state_.feed = state_.feed_word * (changes_units && is_grbl ? UnitOfCode(units) : state_.unit_mm);
  if (changes_units && !is_grbl) {
    line.Warn(code::kAssumedDefault,
              "F is read in the units from before this line, as LinuxCNC reads it; put it on a "
              "later line");
  }
  return true;
}

bool CncInterpreter::SetModes(Line& line) {
  const auto given = [&](Group group) { return block_.code(group) != kNoCode; };
  if (given(Group::kPlane)) state_.plane = PlaneOfCode(block_.code(Group::kPlane));
  if (given(Group::kUnits)) SetUnits(UnitOfCode(block_.code(Group::kUnits)), line);
  if (given(Group::kCutterRadius) && !SetCompensation(line)) return false;
  const int other = block_.code(Group::kNonModal);
  for (const Group group : {Group::kToolLength, Group::kWorkSystem, Group::kPathMode,
                            Group::kNonModal, Group::kCycleReturn}) {
    if (state_.compensation != 400 && given(group) && (group != Group::kNonModal || other > 100)) {
      return line.Fail(code::kBadWord,
                       fmt::format("{} is not allowed under cutter compensation; add G40 first",
                                   CodeName('G', block_.code(group))));
    }
  }
  if (given(Group::kToolLength) && !SetToolOffset(block_, state_, line)) return false;
  if (given(Group::kWorkSystem)) SelectWorkSystem(block_, state_, line);
  if (given(Group::kPathMode) && !SetPathMode(line)) return false;
  if (given(Group::kDistance)) state_.relative = block_.code(Group::kDistance) == 910;
  if (given(Group::kArcDistance)) state_.absolute_center = block_.code(Group::kArcDistance) == 901;
  if (given(Group::kCycleReturn)) state_.retracts_to_r = block_.code(Group::kCycleReturn) == 990;
  units_are_settled_ = units_are_settled_ || given(Group::kUnits);
  distance_is_settled_ = distance_is_settled_ || given(Group::kDistance);
  return true;
}

void CncInterpreter::SetUnits(double unit_mm, Line& line) {
  if (std::exchange(state_.unit_mm, unit_mm) == unit_mm || state_.tool_offset == Vec{}) return;
  line.Warn(code::kSuspicious,
            "the units change under a tool offset, which LinuxCNC 2.9 then misreads; add G49 "
            "before, and G43 after");
}

bool CncInterpreter::SetCompensation(Line& line) {
  const int mode = block_.code(Group::kCutterRadius);
  if (mode == 400) {
    compensation_.End(line);
    state_.compensation = mode;
    if (std::exchange(radius_is_unknown_, false))
      line.Emit(FrameOf(FrameKind::kCompensation, mode, block_, state_));
    return true;
  }
  if (state_.plane == Plane::kYZ)
    return line.Fail(code::kBadWord, "cutter compensation works only under G17 and G18");
  Tool tool = {.diameter = block_.words().Get('D') * state_.unit_mm, .offset = {}};
  if (mode % 10 == 0) {
    int number = 0;
    if (!block_.ReadWhole('D', 0, number, line) ||
        !LookUpTool(state_, number, "radius", tool, line))
      return false;
    radius_is_unknown_ = tool.diameter == 0;
    if (radius_is_unknown_) {
      FrameChange change = FrameOf(FrameKind::kCompensation, mode, block_, state_);
      if (block_.words().Has('D')) change.code += fmt::format(" D{}", number);
      change.size_is_given = false;
      line.Emit(std::move(change));
    }
  } else if (!block_.words().Has('D')) {
    return line.Fail(code::kBadWord,
                     fmt::format("{} needs the tool's diameter (D)", CodeName('G', mode)));
  }
  state_.compensation = mode / 10 * 10;
  compensation_.Begin(state_.compensation == 410 ? tool.diameter / 2 : -tool.diameter / 2,
                      state_.plane, state_.unit_mm != 1);
  return true;
}

bool CncInterpreter::SetPathMode(Line& line) {
  const int mode = block_.code(Group::kPathMode);
  if (mode == 640) {
    const double tolerance = block_.words().Get('P');
    const double merge = block_.words().Get('Q', tolerance);
    if (tolerance < 0 || merge < 0)
      return line.Fail(code::kBadWord, "G64's P and Q cannot be negative");
    state_.control = {PathMode::kBlend, tolerance * state_.unit_mm, merge * state_.unit_mm};
  } else {
    state_.control = {.mode = mode == 610 ? PathMode::kExactPath : PathMode::kExactStop};
  }
  line.Emit(state_.control);
  return true;
}

void CncInterpreter::WarnOfDefaults(Line& line) {
  if (!block_.words().HasAny(kAxisWords | LettersOf("IJK")) && !block_.is_polar()) return;
  if (!std::exchange(units_are_settled_, true)) {
    line.Warn(code::kAssumedDefault,
              fmt::format("the program names no units, and is read in {}; add G21 or G20",
                          state_.unit_mm == 1 ? "mm" : "inches, as the machine starts in them"));
  }
  if (!std::exchange(distance_is_settled_, true)) {
    line.Warn(code::kAssumedDefault,
              "the program names no distance mode, and is read as absolute; add G90 or G91");
  }
}

EndState CncInterpreter::end_state() const {
  const CncState& s = state_;
  std::string path = s.control.mode == PathMode::kExactStop ? "G61.1" : "G61";
  if (s.control.mode == PathMode::kBlend) {
    path = fmt::format("G64 P{:g} Q{:g}", s.control.tolerance_mm / s.unit_mm,
                       s.control.merge_tolerance_mm / s.unit_mm);
  }
  EndState end = {
      .setup = s.stored,
      .modes = fmt::format("{} G{} {} {} {} {} {} {} {} {} {}", CodeName('G', s.motion),
                           17 + static_cast<int>(s.plane), s.unit_mm == 1 ? "G21" : "G20",
                           CodeName('G', s.compensation), s.has_tool_offset ? "G43" : "G49",
                           kWorkSystemNames[s.work_system], path, s.relative ? "G91" : "G90",
                           s.absolute_center ? "G90.1" : "G91.1", CodeName('G', s.feed_mode),
                           s.retracts_to_r ? "G99" : "G98"),
      .tool = s.tool};
  // The next program starts with the offset that is in force.
  end.setup.g92_offset = s.g92_offset;
  return end;
}

}  // namespace glidepath::gcode
