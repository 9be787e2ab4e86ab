#include "planner/read/gcode/cnc/interpreter.h"

#include <fmt/core.h>

#include <utility>

#include "planner/base/text.h"
#include "planner/read/gcode/arc_words.h"
#include "planner/read/gcode/cnc/devices.h"
#include "planner/read/gcode/cnc/grbl_subset.h"
#include "planner/read/gcode/cnc/offsets.h"
#include "planner/read/gcode/cnc/targets.h"

namespace glidepath::gcode {
namespace {

double UnitOfCode(int tenths) { return tenths == g::kInches ? kMmPerInch : 1; }

}  // namespace

void CncInterpreter::Run(const CompactLine& text, Line& line) {
  if (text.aborts()) {
    line.Fail(code::kBadFlow, fmt::format("the program aborts: {}", Quoted(text.message())));
    return;
  }
  if (!compensation_.Attach(line) || RunControllerCommand(text.words(), line) ||
      !block_.Parse(text.words(), parameters_, state_.motion, line)) {
    return;
  }
  if (state_.dialect == Dialect::kGrbl)
    WarnOfWhatGrblLacks(block_, text.words(), state_.has_mist, line);
  if (block_.is_polar() && state_.plane != Plane::kXY) {
    line.Fail(code::kBadWord, "polar words need G17 to be in force from a line before");
    return;
  }
  for (const auto& [id, value] : block_.settings()) {
    if (!parameters_.Set(id, value, line)) return;
  }
  if (!text.message().empty()) {
    line.Emit(Event{.kind = EventKind::kComment,
                    .halt = Halt::kStop,
                    .text = PrintableText(text.message().substr(0, 4096))});
  }
  // The order within a line is LinuxCNC's, whatever the order of the words.
  if (!block_.has_other_codes() && !block_.words().HasAny(LettersOf("ST"))) {
    if (SetFeed(line)) RunMotion(line);
  } else if (CheckAllowedUnderCompensation(line) && SetFeed(line) &&
             RunDevices(block_, state_, line) && RunDwell(line) && SetModes(line) &&
             RunNonModal(line) && RunMotion(line)) {
    if (block_.code(Group::kSignals) == m::kWaitForInput) parameters_.ForgetInput();
    RunStop(line);
  }
}

bool CncInterpreter::RunControllerCommand(std::string_view text, Line& line) {
  if (state_.dialect != Dialect::kGrbl || !text.starts_with('$')) return false;
  if (text != "$H" && text != "$X") {
    line.Fail(code::kUnsupported,
              fmt::format("{} is one of grbl's own commands, of which a job may have $H and $X; "
                          "send it to the controller before the job, and remove the line",
                          Quoted(text)));
    return true;
  }
  Event event = {.halt = Halt::kStop, .text = std::string(text)};
  if (text == "$H") {
    for (const Axis axis : {kX, kY, kZ}) state_.position[axis] = 0;
    event = {.kind = EventKind::kHome,
             .halt = Halt::kWait,
             .index = static_cast<int>(kLinearAxes.to_ulong()),
             .text = event.text,
             .position_after = state_.position};
  }
  line.Emit(std::move(event));
  return true;
}

bool CncInterpreter::RunDwell(Line& line) const {
  if (block_.code(Group::kNonModal) != g::kDwell) return true;
  const double seconds = block_.words().Get('P', -1);
  if (seconds < 0) return line.Fail(code::kBadWord, "G4 needs P, a time in seconds of 0 or more");
  if (state_.dialect_is_guess && seconds > 0) {
    line.Warn(code::kAssumedDefault,
              "G4's P is read in seconds, as on a mill, but a printer's is in milliseconds; name "
              "the dialect");
  }
  line.Emit(Dwell{seconds});
  return true;
}

bool CncInterpreter::RunNonModal(Line& line) {
  const int other = block_.code(Group::kNonModal);
  if (other == g::kStoreOffset) return StoreOffset(block_, state_, line);
  Vec& stored = WithoutDecimal(other) == g::kGoToFirstStored ? state_.stored.g28_position
                                                             : state_.stored.g30_position;
  if (other == g::kGoToFirstStored || other == g::kGoToSecondStored)
    return GoToStored(stored, line);
  if (other == g::kStoreFirstPosition || other == g::kStoreSecondPosition) {
    stored = state_.position * Vec{{1, 1, 1, 1, 1, 1}};
    line.Emit(FrameOf(FrameKind::kStorePlace, other, block_, state_));
  }
  if (other == g::kLocalOffset || other >= g::kSetPosition) SetG92Offset(block_, state_, line);
  return true;
}

// With axis words, it goes by way of that point, and sends only those axes on.
bool CncInterpreter::GoToStored(const Vec& stored, Line& line) {
  Vec by_way_of;
  if (!FindEnd(block_, state_, by_way_of, line)) return false;
  Vec end = by_way_of;
  for (std::size_t axis = 0; axis < kCncAxisCount; ++axis) {
    if (!block_.words().HasAny(kAxisWords) || block_.words().Has(kAxisLetters[axis]))
      end[axis] = stored[axis];
  }
  Move first = Rapid(std::exchange(state_.position, end), by_way_of);
  Address(block_, state_, first);
  line.Emit(first);
  line.Emit(FrameOf(FrameKind::kGoToStored, block_.code(Group::kNonModal), block_, state_));
  Move second = Rapid(by_way_of, end);
  second.addressing = Addressing::kImplied;
  line.Emit(second);
  return true;
}

bool CncInterpreter::RunMotion(Line& line) {
  const int motion = block_.motion();
  if (motion == kNoCode) return true;
  if (!units_are_settled_ || !distance_is_settled_) WarnOfDefaults(line);
  if (state_.spindle_awaits_start && motion != g::kRapid && motion != g::kCancelMotion) {
    state_.spindle_awaits_start = false;
    line.Warn(code::kSuspicious,
              "the tool change has stopped the spindle, and this cut comes before M3 or M4");
  }
  if (IsCycle(motion)) {
    const bool ran = cycles_.Run(block_, line);
    state_.motion = motion;
    return ran;
  }
  cycles_.EndSeries();
  state_.motion = motion;
  if (motion == g::kCancelMotion) return true;

  Move move =
      motion == g::kRapid ? Rapid(state_.position, {}) : Move{.start = state_.position, .end = {}};
  if (!FindEnd(block_, state_, move.end, line)) return false;
  state_.position = move.end;  // Even if the move fails, so that one fault gives one error.
  Address(block_, state_, move);
  if (IsArc(motion)) {
    ArcRules rules = {
        .plane = state_.plane,
        .clockwise = motion == g::kArcClockwise,
        .unit_mm = state_.unit_mm,
        .center_origin = state_.absolute_center ? std::optional(state_.origin()) : std::nullopt};
    if (!ReadTurns(block_.words().Get('P', 1), rules.turns, line) ||
        !ReadArc(block_.words(), rules, move, line))
      return false;
  }
  return (motion == g::kRapid || FindFeed(block_, state_, move, line)) &&
         compensation_.Add(move, line);
}

void CncInterpreter::RunStop(Line& line) {
  const int stop = block_.code(Group::kStop);
  if (stop == kNoCode) return;
  compensation_.Flush(line);
  ended_ = stop == m::kProgramEnd || stop == m::kEndAndRewind;
  line.Emit(Event{.kind = ended_ ? EventKind::kProgramEnd : EventKind::kPause,
                  .halt = ended_ ? Halt::kStop : Halt::kWait,
                  .text = CodeName('M', stop)});
  if (!ended_) return;
  // What the end of a program puts back.
  state_.motion = g::kLine;
  state_.plane = Plane::kXY;
  state_.relative = false;
  state_.feed_mode = g::kFeedPerMinute;
  state_.compensation = g::kCompensationOff;
  state_.work_system = 0;
}

bool CncInterpreter::CheckAllowedUnderCompensation(Line& line) const {
  if (state_.compensation == g::kCompensationOff) return true;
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
                PlaneOfCode(std::max(g::kPlaneXY, block_.code(Group::kPlane))) == state_.plane) &&
         refuse('G', Group::kUnits, UnitOfCode(block_.code(Group::kUnits)) == state_.unit_mm) &&
         refuse('G', Group::kCutterRadius, radius == g::kCompensationOff);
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
    if (state_.compensation != g::kCompensationOff && given(group) &&
        (group != Group::kNonModal || other > g::kStoreOffset)) {
      return line.Fail(code::kBadWord,
                       fmt::format("{} is not allowed under cutter compensation; add G40 first",
                                   CodeName('G', block_.code(group))));
    }
  }
  if (given(Group::kToolLength) && !SetToolOffset(block_, state_, line)) return false;
  if (given(Group::kWorkSystem)) SelectWorkSystem(block_, state_, line);
  if (given(Group::kPathMode) && !SetPathMode(line)) return false;
  if (given(Group::kDistance)) state_.relative = block_.code(Group::kDistance) == g::kRelative;
  if (given(Group::kArcDistance))
    state_.absolute_center = block_.code(Group::kArcDistance) == g::kAbsoluteArcCenter;
  if (given(Group::kCycleReturn))
    state_.retracts_to_r = block_.code(Group::kCycleReturn) == g::kRetractToR;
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
  if (mode == g::kCompensationOff) {
    compensation_.End(line);
    state_.compensation = mode;
    if (std::exchange(radius_is_unknown_, false))
      line.Emit(FrameOf(FrameKind::kCompensation, mode, block_, state_));
    return true;
  }
  if (state_.plane == Plane::kYZ)
    return line.Fail(code::kBadWord, "cutter compensation works only under G17 and G18");
  Tool tool = {.diameter = block_.words().Get('D') * state_.unit_mm, .offset = {}};
  if (mode == WithoutDecimal(mode)) {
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
  state_.compensation = WithoutDecimal(mode);
  compensation_.Begin(
      state_.compensation == g::kCompensateLeft ? tool.diameter / 2 : -tool.diameter / 2,
      state_.plane, state_.unit_mm != 1);
  return true;
}

bool CncInterpreter::SetPathMode(Line& line) {
  const int mode = block_.code(Group::kPathMode);
  if (mode == g::kBlend) {
    const double tolerance = block_.words().Get('P');
    const double merge = block_.words().Get('Q', tolerance);
    if (tolerance < 0 || merge < 0)
      return line.Fail(code::kBadWord, "G64's P and Q cannot be negative");
    state_.control = {PathMode::kBlend, tolerance * state_.unit_mm, merge * state_.unit_mm};
  } else {
    state_.control = {.mode = mode == g::kExactPath ? PathMode::kExactPath : PathMode::kExactStop};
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
      .modes = fmt::format("{} {} {} {} {} {} {} {} {} {} {}", CodeName('G', s.motion),
                           CodeName('G', CodeOfPlane(s.plane)), s.unit_mm == 1 ? "G21" : "G20",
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
