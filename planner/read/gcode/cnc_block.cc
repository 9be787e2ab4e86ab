#include "planner/read/gcode/cnc_block.h"

#include <fmt/core.h>

#include <algorithm>
#include <optional>

namespace glidepath::gcode {
namespace {

struct CodeRange {
  char letter;
  int first;  // In tenths.
  int last;
  Group group;
};

// A range holds whole numbers only; a code with a decimal has a row of its own.
constexpr std::array<CodeRange, 30> kCodes = {{
    {'G', 0, 30, Group::kMotion},
    {'G', 800, 800, Group::kMotion},
    {'G', 40, 40, Group::kNonModal},
    {'G', 530, 530, Group::kNonModal},
    {'G', 80, 80, Group::kLatheMode},
    {'G', 170, 190, Group::kPlane},
    {'G', 200, 210, Group::kUnits},
    {'G', 400, 400, Group::kCutterRadius},
    {'G', 430, 430, Group::kToolLength},
    {'G', 490, 490, Group::kToolLength},
    {'G', 540, 540, Group::kCoordinateSystem},
    {'G', 610, 610, Group::kPathMode},
    {'G', 611, 611, Group::kPathMode},
    {'G', 640, 640, Group::kPathMode},
    {'G', 900, 910, Group::kDistance},
    {'G', 901, 901, Group::kArcDistance},
    {'G', 911, 911, Group::kArcDistance},
    {'G', 930, 930, Group::kFeedMode},
    {'G', 940, 940, Group::kFeedMode},
    {'G', 970, 970, Group::kSpindleMode},
    {'G', 980, 990, Group::kCycleReturn},
    {'M', 0, 10, Group::kStop},
    {'M', 20, 20, Group::kStop},
    {'M', 300, 300, Group::kStop},
    {'M', 600, 600, Group::kStop},
    {'M', 30, 50, Group::kSpindle},
    {'M', 60, 60, Group::kToolChange},
    {'M', 70, 90, Group::kCoolant},
    {'M', 480, 480, Group::kOverrides},
    {'M', 490, 490, Group::kOverrides},
}};

std::optional<Group> GroupOf(char letter, int tenths) {
  for (const CodeRange& range : kCodes) {
    if (range.letter == letter && tenths >= range.first && tenths <= range.last &&
        (tenths - range.first) % 10 == 0) {
      return range.group;
    }
  }
  return std::nullopt;
}

}  // namespace

bool CncBlock::Parse(std::string_view text, Line& line) {
  codes_.fill(kNoCode);
  words_.Clear();
  message_ = {};
  if (!Compact(text, line)) return false;

  std::string_view rest = compact_;
  // Block delete is off, as it is on a controller that has just been switched on.
  if (rest.starts_with('/')) rest.remove_prefix(1);
  while (!rest.empty()) {
    const char letter = rest.front();
    if (!IsLetter(letter)) return FailAtCharacter(rest, line);
    // A bare O-word is a program number.
    if (letter == 'O' && !std::ranges::all_of(rest.substr(1), IsDigit)) {
      return line.Fail(code::kUnsupported,
                       "O-word subroutines and loops are not supported; write the moves out");
    }
    rest.remove_prefix(1);
    double value = 0;
    if (!TakeValue(letter, rest, value, line)) return false;
    if (letter == 'G' || letter == 'M') {
      if (!AddCode(letter, value, line)) return false;
    } else if (words_.Has(letter)) {
      return FailOnRepeat(letter, line);
    } else {
      words_.Set(letter, value);
    }
  }
  return true;
}

bool CncBlock::Compact(std::string_view text, Line& line) {
  compact_.resize(text.size());
  std::size_t size = 0;
  for (std::size_t i = 0; i < text.size() && text[i] != ';'; ++i) {
    if (text[i] == '(') {
      const std::size_t close = text.find_first_of("()", i + 1);
      if (close == std::string_view::npos || text[close] == '(') {
        return line.Fail(code::kSyntax, "a comment must close on its line, and cannot hold a '('");
      }
      ReadComment(text.substr(i + 1, close - i - 1));
      i = close;
    } else if (!IsBlank(text[i])) {
      compact_[size++] = Upper(text[i]);
    }
  }
  compact_.resize(size);
  return true;
}

void CncBlock::ReadComment(std::string_view comment) {
  const std::size_t comma = comment.find(',');
  if (comma != std::string_view::npos &&
      std::ranges::equal(Trimmed(comment.substr(0, comma)), std::string_view("MSG"), {}, Upper)) {
    message_ = Trimmed(comment.substr(comma + 1));
  }
}

bool CncBlock::AddCode(char letter, double number, Line& line) {
  const int tenths = CodeInTenths(number).value_or(kNoCode);
  const std::optional<Group> group = GroupOf(letter, tenths);
  if (!group) {
    return line.Fail(code::kUnsupported,
                     fmt::format("{}{} is not supported; post the program without it, or name the "
                                 "dialect if it is for a printer",
                                 letter, number));
  }
  int& slot = codes_[static_cast<std::size_t>(*group)];
  // G80 only cancels the motion before it, so it may share a line with the next one.
  constexpr int kCancelMotion = 800;
  if (slot != kNoCode && tenths == kCancelMotion) return true;
  if (slot != kNoCode && slot != kCancelMotion) {
    return line.Fail(code::kBadWord, fmt::format("{0}{1} and {0}{2} cannot share a line; keep one",
                                                 letter, slot / 10.0, number));
  }
  slot = tenths;
  return true;
}

}  // namespace glidepath::gcode
