#include "planner/read/gcode/cnc/block.h"

#include <fmt/core.h>

#include <string_view>

#include "planner/base/characters.h"
#include "planner/machine/machine.h"
#include "planner/read/gcode/cnc/compact_line.h"
#include "planner/read/gcode/cnc/expression.h"

namespace glidepath::gcode {
namespace {

// A range holds whole numbers only; a code with a decimal has a row of its own.
struct CodeRange {
  char letter;
  int first;
  int last;
  Group group;
  Letters takes = 0;  // Besides the axes, F, S and T.
};

constexpr auto kCodes = std::to_array<CodeRange>({
    {'G', g::kRapid, g::kLine, Group::kMotion},
    {'G', g::kArcClockwise, g::kArcCounterClockwise, Group::kMotion, LettersOf("IJKRP")},
    {'G', g::kChipBreak, g::kChipBreak, Group::kMotion, LettersOf("LRQ")},
    {'G', g::kCancelMotion, g::kCancelMotion, Group::kMotion},
    {'G', g::kDrill, g::kDrill, Group::kMotion, LettersOf("LR")},
    {'G', g::kDrillWithDwell, g::kDrillWithDwell, Group::kMotion, LettersOf("LRP")},
    {'G', g::kPeck, g::kPeck, Group::kMotion, LettersOf("LRQ")},
    {'G', g::kTap, g::kTap, Group::kMotion, LettersOf("LRP")},
    {'G', g::kBoreFeedOut, g::kBoreFeedOut, Group::kMotion, LettersOf("LR")},
    {'G', g::kBoreSpindleStop, g::kBoreSpindleStop, Group::kMotion, LettersOf("LRP")},
    {'G', g::kBoreWithDwell, g::kBoreWithDwell, Group::kMotion, LettersOf("LRP")},
    {'G', g::kDwell, g::kDwell, Group::kNonModal, LettersOf("P")},
    {'G', g::kStoreOffset, g::kStoreOffset, Group::kNonModal, LettersOf("LPR")},
    {'G', g::kGoToFirstStored, g::kGoToFirstStored, Group::kNonModal},
    {'G', g::kStoreFirstPosition, g::kStoreFirstPosition, Group::kNonModal},
    {'G', g::kGoToSecondStored, g::kGoToSecondStored, Group::kNonModal},
    {'G', g::kStoreSecondPosition, g::kStoreSecondPosition, Group::kNonModal},
    {'G', g::kLocalOffset, g::kMachineCoordinates, Group::kNonModal},
    {'G', g::kSetPosition, g::kSetPosition, Group::kNonModal},
    {'G', g::kResetG92, g::kResetG92, Group::kNonModal},
    {'G', g::kSuspendG92, g::kSuspendG92, Group::kNonModal},
    {'G', g::kRestoreG92, g::kRestoreG92, Group::kNonModal},
    {'G', g::kRadiusMode, g::kRadiusMode, Group::kLatheMode},
    {'G', g::kPlaneXY, g::kPlaneYZ, Group::kPlane},
    {'G', g::kInches, g::kMillimetres, Group::kUnits},
    {'G', g::kCompensationOff, g::kCompensationOff, Group::kCutterRadius},
    {'G', g::kCompensateLeft, g::kCompensateRight, Group::kCutterRadius, LettersOf("D")},
    {'G', g::kCompensateLeftByDiameter, g::kCompensateRightByDiameter, Group::kCutterRadius,
     LettersOf("D")},
    {'G', g::kToolLength, g::kToolLength, Group::kToolLength, LettersOf("H")},
    {'G', g::kDynamicToolLength, g::kDynamicToolLength, Group::kToolLength},
    {'G', g::kAddToolLength, g::kAddToolLength, Group::kToolLength, LettersOf("H")},
    {'G', g::kCancelToolLength, g::kCancelToolLength, Group::kToolLength},
    {'G', g::kWorkSystem1, g::kWorkSystem6, Group::kWorkSystem},
    {'G', g::kWorkSystem7, g::kWorkSystem7, Group::kWorkSystem},
    {'G', g::kWorkSystem8, g::kWorkSystem8, Group::kWorkSystem},
    {'G', g::kWorkSystem9, g::kWorkSystem9, Group::kWorkSystem},
    {'G', g::kExactPath, g::kExactPath, Group::kPathMode},
    {'G', g::kExactStop, g::kExactStop, Group::kPathMode},
    {'G', g::kBlend, g::kBlend, Group::kPathMode, LettersOf("PQ")},
    {'G', g::kAbsolute, g::kRelative, Group::kDistance},
    {'G', g::kAbsoluteArcCenter, g::kRelativeArcCenter, Group::kArcDistance},
    {'G', g::kInverseTime, g::kFeedPerRevolution, Group::kFeedMode},
    {'G', g::kSpindleRpmMode, g::kSpindleRpmMode, Group::kSpindleMode},
    {'G', g::kRetractToInitial, g::kRetractToR, Group::kCycleReturn},
    {'M', m::kPause, m::kProgramEnd, Group::kStop},
    {'M', m::kEndAndRewind, m::kEndAndRewind, Group::kStop},
    {'M', m::kPalletChange, m::kPalletChange, Group::kStop},
    {'M', m::kSpindleClockwise, m::kSpindleOff, Group::kSpindle},
    {'M', m::kChangeTool, m::kChangeTool, Group::kToolChange},
    {'M', m::kSetCurrentTool, m::kSetCurrentTool, Group::kToolChange, LettersOf("Q")},
    {'M', m::kMist, m::kCoolantOff, Group::kCoolant},
    {'M', m::kOverridesOn, m::kOverridesOff, Group::kOverrides},
    {'M', m::kFeedOverride, m::kFeedStopSwitch, Group::kOverrides, LettersOf("P")},
    {'M', m::kOutputOnWithMotion, m::kOutputOff, Group::kSignals, LettersOf("P")},
    {'M', m::kWaitForInput, m::kWaitForInput, Group::kSignals, LettersOf("PELQ")},
    {'M', m::kAnalogWithMotion, m::kAnalogOutput, Group::kSignals, LettersOf("EQ")},
    {'M', m::kFirstUserCode, m::kLastUserCode, Group::kUser, LettersOf("PQ")},
});

struct Purpose {
  char letter;
  int first;
  int last;
  std::string_view text;
};

constexpr auto kPurposes = std::to_array<Purpose>({
    {'G', Tenths(5), Tenths(5.3), "splines"},
    {'G', Tenths(7), Tenths(7), "lathe diameter mode"},
    {'G', Tenths(33), Tenths(33), "threading"},
    {'G', Tenths(33.1), Tenths(33.1), "rigid tapping"},
    {'G', Tenths(38), Tenths(38.5), "probing"},
    {'G', Tenths(70), Tenths(72.2), "lathe cycles"},
    {'G', Tenths(74), Tenths(74), "left-hand tapping"},
    {'G', Tenths(76), Tenths(76), "threading"},
    {'G', Tenths(87), Tenths(88), "back and manual boring"},
    {'G', Tenths(96), Tenths(96), "constant surface speed"},
    {'M', Tenths(19), Tenths(19), "orienting the spindle"},
    {'M', Tenths(70), Tenths(73), "saving and restoring modes"},
    {'M', Tenths(98), Tenths(99), "Fanuc subprograms"},
});

// Null if the code is not supported.
const CodeRange* FindCode(char letter, int tenths) {
  const auto* found = std::ranges::find_if(kCodes, [&](const CodeRange& range) {
    return range.letter == letter && tenths >= range.first && tenths <= range.last &&
           (tenths - range.first) % 10 == 0;
  });
  return found == kCodes.end() ? nullptr : found;
}

// What a well-known code that is not supported is for, or nothing.
std::string_view PurposeOf(char letter, int tenths) {
  for (const Purpose& purpose : kPurposes) {
    if (purpose.letter == letter && tenths >= purpose.first && tenths <= purpose.last)
      return purpose.text;
  }
  return {};
}

bool IsComputed(std::string_view text) {
  if (text.starts_with('-') || text.starts_with('+')) text.remove_prefix(1);
  if (text.empty() || IsDigit(text[0]) || text[0] == '.') return false;
  return text[0] == '#' || text[0] == '[' || text.find('[') != std::string_view::npos;
}

bool TakeWordValue(char letter, std::string_view& text, const Parameters& parameters, double& value,
                   Line& line) {
  if (!IsComputed(text)) return TakeValue(letter, text, value, line);
  return Evaluator(text, parameters, line).TakeValue(value) &&
         (std::abs(value) <= kMaxMagnitude ||
          line.Fail(code::kBadNumber, fmt::format("{} comes to {}; it must be within {}", letter,
                                                  value, kMaxMagnitude)));
}

}  // namespace

std::string CodeName(char letter, int tenths) { return fmt::format("{}{}", letter, tenths / 10.0); }

bool Block::Parse(std::string_view text, const Parameters& parameters, int motion_in_force,
                  Line& line) {
  codes_.fill(kNoCode);
  has_other_codes_ = false;
  taken_ = 0;
  words_.Clear();
  radius_ = angle_ = std::nullopt;
  settings_.clear();
  for (; !text.empty(); SkipCommentMarks(text)) {
    if (!TakeItem(text, parameters, line)) return false;
  }
  return FindMotion(motion_in_force, line) && CheckWordsAreUsed(line);
}

bool Block::TakeItem(std::string_view& text, const Parameters& parameters, Line& line) {
  const char letter = text.front();
  if (!IsLetter(letter) && letter != '#' && letter != '@' && letter != '^')
    return FailAtCharacter(text, line);
  text.remove_prefix(1);
  if (letter == '#') {
    auto& [id, value] = settings_.emplace_back();
    Evaluator evaluator(text, parameters, line);
    if (!evaluator.TakeParameterId(id)) return false;
    if (!text.starts_with('='))
      return line.Fail(code::kBadExpression, "a parameter stands alone; add '=' and a value");
    text.remove_prefix(1);
    return evaluator.TakeValue(value);
  }
  double value = 0;
  if (!TakeWordValue(letter, text, parameters, value, line)) return false;
  if (letter == 'G' || letter == 'M') return AddCode(letter, value, line);
  if (!IsLetter(letter)) {
    return !std::exchange(letter == '@' ? radius_ : angle_, value) || FailOnRepeat(letter, line);
  }
  if (words_.Has(letter)) return FailOnRepeat(letter, line);
  words_.Set(letter, value);
  return true;
}

bool Block::AddCode(char letter, double number, Line& line) {
  const int tenths = CodeInTenths(number).value_or(kNoCode);
  const CodeRange* const range = FindCode(letter, tenths);
  if (range == nullptr) {
    const std::string_view purpose = PurposeOf(letter, tenths);
    return line.Fail(code::kUnsupported,
                     purpose.empty()
                         ? fmt::format("{}{} is not supported; post the program without it, or "
                                       "name the dialect if it is for a printer",
                                       letter, number)
                         : fmt::format("{}{} ({}) is not supported; post the program without it",
                                       letter, number, purpose));
  }
  int& slot = codes_[static_cast<std::size_t>(range->group)];
  if (range->group != Group::kMotion) {
    has_other_codes_ = true;
    taken_ |= range->takes;
  } else if (slot == g::kCancelMotion) {
    // G80 only cancels the motion before it, so it may share a line with the next one.
    slot = kNoCode;
  } else if (slot != kNoCode && tenths == g::kCancelMotion) {
    return true;
  }
  if (slot != kNoCode) {
    return line.Fail(code::kBadWord, fmt::format("{} and {} cannot share a line; keep one",
                                                 CodeName(letter, slot), CodeName(letter, tenths)));
  }
  slot = tenths;
  return true;
}

bool Block::FindMotion(int motion_in_force, Line& line) {
  const int other = code(Group::kNonModal);
  const bool sets_offset = other == g::kLocalOffset || other == g::kSetPosition;
  const bool takes_axes = sets_offset || other == g::kStoreOffset || other == g::kGoToFirstStored ||
                          other == g::kGoToSecondStored;
  const bool has_axes = words_.HasAny(kAxisWords) || is_polar();
  motion_ = code(Group::kMotion);
  if (takes_axes && motion_ != kNoCode && motion_ != g::kCancelMotion) {
    return line.Fail(code::kBadWord,
                     fmt::format("{} and {} both take the axis words; put each on its own line",
                                 CodeName('G', other), CodeName('G', motion_)));
  }
  if (!has_axes && (sets_offset || IsCycle(motion_))) {
    return line.Fail(code::kBadWord, fmt::format("{} needs at least one axis word",
                                                 CodeName('G', sets_offset ? other : motion_)));
  }
  const bool offsets_tool = code(Group::kToolLength) == g::kDynamicToolLength && motion_ == kNoCode;
  if (takes_axes || offsets_tool) {
    return !is_polar() ||
           line.Fail(code::kBadWord, "polar words work only in a move; give X and Y");
  }
  if (motion_ == kNoCode &&
      (has_axes || (IsArc(motion_in_force) && words_.HasAny(LettersOf("IJK"))))) {
    motion_ = motion_in_force;
  }
  if (motion_ == g::kCancelMotion && has_axes) {
    return line.Fail(code::kBadWord, "an axis word with no motion in force; add G0, G1, G2 or G3");
  }
  return other != g::kMachineCoordinates || motion_ == g::kRapid || motion_ == g::kLine ||
         line.Fail(code::kBadWord, "G53 works only with G0 or G1");
}

bool Block::CheckWordsAreUsed(Line& line) const {
  Letters unused = words_.present() & ~(LettersOf("FST") | kAxisWords | taken_);
  if (unused != 0 && motion_ != kNoCode) unused &= ~FindCode('G', motion_)->takes;
  if (unused == 0) return true;
  const char letter = FirstLetter(unused);
  if (letter == 'U' || letter == 'V' || letter == 'W') {
    return line.Fail(
        code::kUnsupported,
        fmt::format("the {} axis is not supported; there are X, Y, Z, A, B and C", letter));
  }
  return line.Fail(code::kBadWord,
                   letter == 'E'
                       ? "E is neither an axis nor an exponent in CNC G-code; write the number "
                         "out, or name a printer dialect"
                       : fmt::format("no code on this line takes {}; remove the word", letter));
}

bool Block::ReadWhole(char letter, int least, int& value, Line& line) const {
  if (!words_.Has(letter)) return true;
  const int whole = WholeNumber(words_.Get(letter)).value_or(least - 1);
  if (whole < least)
    return line.Fail(code::kBadWord,
                     fmt::format("{} must be a whole number, {} or more", letter, least));
  value = whole;
  return true;
}

}  // namespace glidepath::gcode
