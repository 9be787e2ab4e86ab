#include "planner/read/gcode/cnc/block.h"

#include <fmt/core.h>

#include "planner/base/characters.h"
#include "planner/machine/machine.h"
#include "planner/read/gcode/cnc/codes.h"
#include "planner/read/gcode/cnc/compact_line.h"
#include "planner/read/gcode/cnc/expression.h"

namespace glidepath::gcode {
namespace {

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
  } else if (slot == kNoMotion) {
    // G80 only cancels the motion before it, so it may share a line with the next one.
    slot = kNoCode;
  } else if (slot != kNoCode && tenths == kNoMotion) {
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
  const bool sets_offset = other == 520 || other == 920;
  const bool takes_axes = sets_offset || other == 100 || other == 280 || other == 300;
  const bool has_axes = words_.HasAny(kAxisWords) || is_polar();
  motion_ = code(Group::kMotion);
  if (takes_axes && motion_ != kNoCode && motion_ != kNoMotion) {
    return line.Fail(code::kBadWord,
                     fmt::format("{} and {} both take the axis words; put each on its own line",
                                 CodeName('G', other), CodeName('G', motion_)));
  }
  if (!has_axes && (sets_offset || IsCycle(motion_))) {
    return line.Fail(code::kBadWord, fmt::format("{} needs at least one axis word",
                                                 CodeName('G', sets_offset ? other : motion_)));
  }
  const bool offsets_tool = code(Group::kToolLength) == 431 && motion_ == kNoCode;
  if (takes_axes || offsets_tool) {
    return !is_polar() ||
           line.Fail(code::kBadWord, "polar words work only in a move; give X and Y");
  }
  if (motion_ == kNoCode &&
      (has_axes || (IsArc(motion_in_force) && words_.HasAny(LettersOf("IJK"))))) {
    motion_ = motion_in_force;
  }
  if (motion_ == kNoMotion && has_axes) {
    return line.Fail(code::kBadWord, "an axis word with no motion in force; add G0, G1, G2 or G3");
  }
  return other != 530 || motion_ == kRapid || motion_ == kLine ||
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
