#include "planner/read/gcode/cnc_interpreter.h"

#include <fmt/core.h>

#include <cmath>

#include "planner/model/text.h"
#include "planner/read/gcode/arc_words.h"

namespace glidepath::gcode {
namespace {

constexpr Letters kAxisWords = LettersOf(kAxisLetters);
constexpr Letters kArcWords = LettersOf("IJKR");

constexpr bool IsArc(int motion) { return motion == 20 || motion == 30; }

std::string MCode(int tenths) { return fmt::format("M{}", tenths / 10); }

}  // namespace

void CncInterpreter::Interpret(std::string_view text, Line& line) {
  text = Trimmed(text);
  if (text.empty()) return;
  if (ended_) {
    ReadAfterEnd(text, line);
    return;
  }
  if (text.starts_with('%')) {
    ended_ = std::exchange(begun_, true);
    return;
  }
  if (!block_.Parse(text, line)) return;
  begun_ = begun_ || (text.front() != '(' && text.front() != ';');

  // The order within a line is LinuxCNC's, whatever the order of the words.
  if (CheckWordsAreUsed(line) && SetFeed(line) && RunDevices(line) && RunDwell(line) &&
      SetModes(line) && RunMotion(line)) {
    RunStop(line);
  }
}

void CncInterpreter::Finish(Line& line) const {
  if (ended_) return;
  line.Warn(code::kMissingEnd, "the program has no M2, M30 or closing %; it may be cut short");
}

void CncInterpreter::ReadAfterEnd(std::string_view text, Line& line) {
  if (!IsLetter(text.front()) || std::exchange(warned_after_end_, true)) return;
  line.Warn(code::kIgnored, "the program has ended; this line and the rest are not run");
}

int CncInterpreter::MotionOfBlock() const {
  const int given = block_.code(Group::kMotion);
  return given != kNoCode ? given : motion_;
}

bool CncInterpreter::CheckWordsAreUsed(Line& line) const {
  const Words& words = block_.words();
  Letters used = LettersOf("NOFST") | kAxisWords;
  const bool moves = block_.code(Group::kMotion) != kNoCode || words.HasAny(kAxisWords | kArcWords);
  int users_of_p = 0;
  if (moves && IsArc(MotionOfBlock())) {
    used |= kArcWords;
    ++users_of_p;
  }
  if (block_.code(Group::kNonModal) == 40) ++users_of_p;
  if (block_.code(Group::kPathMode) == 640) {
    used |= LetterBit('Q');
    ++users_of_p;
  }
  if (block_.code(Group::kToolLength) == 430) used |= LetterBit('H');
  if (users_of_p > 1 && words.Has('P')) {
    return line.Fail(code::kBadWord, "two codes on this line take P; put each on its own line");
  }
  if (users_of_p > 0) used |= LetterBit('P');

  const Letters unused = words.present() & ~used;
  if (unused == 0) return true;
  const char letter = FirstLetter(unused);
  return line.Fail(code::kBadWord,
                   letter == 'E'
                       ? "E is neither an axis nor an exponent in CNC G-code; write the number "
                         "out, or name a printer dialect"
                       : fmt::format("no code on this line takes {}; remove the word", letter));
}

bool CncInterpreter::SetFeed(Line& line) {
  if (const int mode = block_.code(Group::kFeedMode); mode != kNoCode) {
    inverse_time_ = mode == 930;
    feed_ = angular_feed_ = 0;
  }
  const Words& words = block_.words();
  if (!words.Has('F')) return true;
  if (words.Get('F') < 0) return line.Fail(code::kBadFeed, "F is negative; give a feed above 0");
  angular_feed_ = words.Get('F') / kSecondsPerMinute;
  feed_ = angular_feed_ * unit_mm_;
  if (const int units = block_.code(Group::kUnits);
      units != kNoCode && (units == 200) != (unit_mm_ != 1)) {
    line.Warn(code::kAssumedDefault,
              "F is read in the units from before this line, as LinuxCNC reads it; put it on a "
              "later line");
  }
  return true;
}

bool CncInterpreter::RunDevices(Line& line) {
  const Words& words = block_.words();
  if (!block_.message().empty()) {
    line.Emit(Event{
        .kind = EventKind::kComment, .halt = Halt::kStop, .text = PrintableText(block_.message())});
  }
  const double tool = words.Get('T', selected_tool_);
  if (words.Get('S') < 0) return line.Fail(code::kBadWord, "S is negative; reverse with M4");
  if (tool < 0 || tool != std::floor(tool)) {
    return line.Fail(code::kBadWord, "T must be a whole number, 0 or more");
  }
  spindle_rpm_ = words.Get('S', spindle_rpm_);
  selected_tool_ = static_cast<int>(tool);

  if (block_.code(Group::kToolChange) != kNoCode) {
    spindle_direction_ = 0;
    line.Emit(Event{.kind = EventKind::kToolChange,
                    .halt = Halt::kWait,
                    .index = selected_tool_,
                    .text = fmt::format("T{} M6", selected_tool_)});
  }
  const int spindle = block_.code(Group::kSpindle);
  if (spindle != kNoCode) spindle_direction_ = (spindle == 30 ? 1 : 0) - (spindle == 40 ? 1 : 0);
  if (spindle != kNoCode || words.Has('S')) {
    const std::string speed = fmt::format("S{}", spindle_rpm_);
    line.Emit(Event{.kind = EventKind::kSpindle,
                    .halt = Halt::kStop,
                    .value = spindle_direction_ * spindle_rpm_,
                    .text = spindle == kNoCode ? speed : MCode(spindle) + " " + speed});
  }
  if (const int coolant = block_.code(Group::kCoolant); coolant != kNoCode) {
    line.Emit(Event{.kind = EventKind::kCoolant,
                    .halt = Halt::kStop,
                    .value = coolant == 90 ? 0 : coolant / 10.0 - 6,
                    .text = MCode(coolant)});
  }
  if (const int overrides = block_.code(Group::kOverrides); overrides != kNoCode) {
    line.Emit(Event{.text = MCode(overrides)});
  }
  return true;
}

bool CncInterpreter::RunDwell(Line& line) const {
  if (block_.code(Group::kNonModal) != 40) return true;
  const double seconds = block_.words().Get('P', -1);
  if (seconds < 0) return line.Fail(code::kBadWord, "G4 needs P, a time in seconds of 0 or more");
  line.Emit(Dwell{seconds});
  return true;
}

bool CncInterpreter::SetModes(Line& line) {
  const Words& words = block_.words();
  if (const int plane = block_.code(Group::kPlane); plane != kNoCode) plane_ = PlaneOfCode(plane);
  if (const int units = block_.code(Group::kUnits); units != kNoCode) {
    unit_mm_ = units == 200 ? kMmPerInch : 1;
  }
  if (const int tool_length = block_.code(Group::kToolLength); tool_length != kNoCode) {
    line.Emit(Dwell{});
    if (tool_length == 430) {
      line.Warn(code::kAssumedDefault,
                "G43 finds no tool table, so the tool is taken to have no length; check Z");
    }
  }
  if (const int mode = block_.code(Group::kPathMode); mode == 640) {
    const double tolerance = words.Get('P');
    const double merge = words.Get('Q', tolerance);
    if (tolerance < 0 || merge < 0) {
      return line.Fail(code::kBadWord, "G64's P and Q cannot be negative");
    }
    line.Emit(PathControl{PathMode::kBlend, tolerance * unit_mm_, merge * unit_mm_});
  } else if (mode != kNoCode) {
    line.Emit(PathControl{.mode = mode == 610 ? PathMode::kExactPath : PathMode::kExactStop});
  }
  if (const int mode = block_.code(Group::kDistance); mode != kNoCode) relative_ = mode == 910;
  if (const int mode = block_.code(Group::kArcDistance); mode != kNoCode) {
    absolute_center_ = mode == 901;
  }
  return true;
}

bool CncInterpreter::RunMotion(Line& line) {
  motion_ = MotionOfBlock();
  const bool names_arc = IsArc(block_.code(Group::kMotion));
  if (!block_.words().HasAny(kAxisWords | kArcWords) && !names_arc) return true;
  if (motion_ == kNoMotion) {
    return line.Fail(code::kBadWord, "an axis word with no motion in force; add G0, G1, G2 or G3");
  }
  Move move = {.start = position_, .end = position_, .arc = {}};
  if (!FindEnd(move.end, line)) return false;
  position_ = move.end;  // Even if the move fails, so that one fault gives one error.
  if ((IsArc(motion_) && !ShapeArc(move, line)) || !FindFeed(move, line)) return false;
  line.Emit(move);
  return true;
}

bool CncInterpreter::FindEnd(Vec& end, Line& line) const {
  if (block_.code(Group::kNonModal) == 530 && (relative_ || IsArc(motion_))) {
    return line.Fail(code::kBadWord, "G53 works only with G0 or G1, under G90");
  }
  for (std::size_t axis = 0; axis < kAxisLetters.size(); ++axis) {
    if (!block_.words().Has(kAxisLetters[axis])) continue;
    const double scale = axis < kLinearAxisCount ? unit_mm_ : 1;
    end[axis] = (relative_ ? end[axis] : 0) + block_.words().Get(kAxisLetters[axis]) * scale;
  }
  return true;
}

bool CncInterpreter::ShapeArc(Move& move, Line& line) const {
  ArcRules rules = {.plane = plane_,
                    .clockwise = motion_ == 20,
                    .unit_mm = unit_mm_,
                    .absolute_center = absolute_center_};
  return ReadTurns(block_.words().Get('P', 1), rules.turns, line) &&
         ReadArc(block_.words(), rules, move, line);
}

bool CncInterpreter::FindFeed(Move& move, Line& line) const {
  if (motion_ == 0) {
    move.kind = MotionKind::kRapid;
    move.feed = kUnlimited;
  } else if (inverse_time_) {
    if (!block_.words().Has('F')) {
      return line.Fail(code::kBadFeed, "under G93 every feed move needs its own F");
    }
    move.feed = FeedLength(move) * block_.words().Get('F') / kSecondsPerMinute;
  } else {
    move.feed = unit_mm_ == 1 || LinearLength(move) >= kMinMoveLength ? feed_ : angular_feed_;
  }
  return true;
}

void CncInterpreter::RunStop(Line& line) {
  const int stop = block_.code(Group::kStop);
  if (stop == kNoCode) return;
  ended_ = stop == 20 || stop == 300;
  line.Emit(Event{.kind = ended_ ? EventKind::kProgramEnd : EventKind::kPause,
                  .halt = ended_ ? Halt::kStop : Halt::kWait,
                  .text = MCode(stop)});
}

}  // namespace glidepath::gcode
