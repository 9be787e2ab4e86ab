#include "planner/read/gcode/cnc/interpreter.h"

#include <fmt/core.h>

#include "planner/base/text.h"
#include "planner/read/gcode/arc_words.h"
#include "planner/read/gcode/cnc/devices.h"
#include "planner/read/gcode/cnc/grbl_subset.h"
#include "planner/read/gcode/cnc/offsets.h"
#include "planner/read/gcode/cnc/targets.h"

namespace glidepath::gcode {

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
    if (block_.code(Group::kSignals) == 660) parameters_.ForgetInput();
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
  if (block_.code(Group::kNonModal) != 40) return true;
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
  if (other == 100) return StoreOffset(block_, state_, line);
  Vec& stored = other / 10 == 28 ? state_.stored.g28_position : state_.stored.g30_position;
  if (other == 280 || other == 300) return GoToStored(stored, line);
  if (other == 281 || other == 301) {
    stored = state_.position * Vec{{1, 1, 1, 1, 1, 1}};
    line.Emit(FrameOf(FrameKind::kStorePlace, other, block_, state_));
  }
  if (other == 520 || other >= 920) SetG92Offset(block_, state_, line);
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
  if (state_.spindle_awaits_start && motion != kRapid && motion != kNoMotion) {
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
  if (motion == kNoMotion) return true;

  Move move =
      motion == kRapid ? Rapid(state_.position, {}) : Move{.start = state_.position, .end = {}};
  if (!FindEnd(block_, state_, move.end, line)) return false;
  state_.position = move.end;  // Even if the move fails, so that one fault gives one error.
  Address(block_, state_, move);
  if (IsArc(motion)) {
    ArcRules rules = {
        .plane = state_.plane,
        .clockwise = motion == kClockwise,
        .unit_mm = state_.unit_mm,
        .center_origin = state_.absolute_center ? std::optional(state_.origin()) : std::nullopt};
    if (!ReadTurns(block_.words().Get('P', 1), rules.turns, line) ||
        !ReadArc(block_.words(), rules, move, line))
      return false;
  }
  return (motion == kRapid || FindFeed(block_, state_, move, line)) &&
         compensation_.Add(move, line);
}

void CncInterpreter::RunStop(Line& line) {
  const int stop = block_.code(Group::kStop);
  if (stop == kNoCode) return;
  compensation_.Flush(line);
  ended_ = stop == 20 || stop == 300;
  line.Emit(Event{.kind = ended_ ? EventKind::kProgramEnd : EventKind::kPause,
                  .halt = ended_ ? Halt::kStop : Halt::kWait,
                  .text = CodeName('M', stop)});
  if (!ended_) return;
  // What the end of a program puts back.
  state_.motion = kLine;
  state_.plane = Plane::kXY;
  state_.relative = false;
  state_.feed_mode = 940;
  state_.compensation = 400;
  state_.work_system = 0;
}

}  // namespace glidepath::gcode
