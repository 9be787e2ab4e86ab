#include "planner/read/gcode/cnc/codes.h"

namespace glidepath::gcode {
namespace {

constexpr auto kCodes = std::to_array<CodeRange>({
    {'G', 0, 10, Group::kMotion},
    {'G', 20, 30, Group::kMotion, LettersOf("IJKRP")},
    {'G', 730, 730, Group::kMotion, LettersOf("LRQ")},
    {'G', 800, 800, Group::kMotion},
    {'G', 810, 810, Group::kMotion, LettersOf("LR")},
    {'G', 820, 820, Group::kMotion, LettersOf("LRP")},
    {'G', 830, 830, Group::kMotion, LettersOf("LRQ")},
    {'G', 840, 840, Group::kMotion, LettersOf("LRP")},
    {'G', 850, 850, Group::kMotion, LettersOf("LR")},
    {'G', 860, 860, Group::kMotion, LettersOf("LRP")},
    {'G', 890, 890, Group::kMotion, LettersOf("LRP")},
    {'G', 40, 40, Group::kNonModal, LettersOf("P")},
    {'G', 100, 100, Group::kNonModal, LettersOf("LPR")},
    {'G', 280, 280, Group::kNonModal},
    {'G', 281, 281, Group::kNonModal},
    {'G', 300, 300, Group::kNonModal},
    {'G', 301, 301, Group::kNonModal},
    {'G', 520, 530, Group::kNonModal},
    {'G', 920, 920, Group::kNonModal},
    {'G', 921, 921, Group::kNonModal},
    {'G', 922, 922, Group::kNonModal},
    {'G', 923, 923, Group::kNonModal},
    {'G', 80, 80, Group::kLatheMode},
    {'G', 170, 190, Group::kPlane},
    {'G', 200, 210, Group::kUnits},
    {'G', 400, 400, Group::kCutterRadius},
    {'G', 410, 420, Group::kCutterRadius, LettersOf("D")},
    {'G', 411, 421, Group::kCutterRadius, LettersOf("D")},
    {'G', 430, 430, Group::kToolLength, LettersOf("H")},
    {'G', 431, 431, Group::kToolLength},
    {'G', 432, 432, Group::kToolLength, LettersOf("H")},
    {'G', 490, 490, Group::kToolLength},
    {'G', 540, 590, Group::kWorkSystem},
    {'G', 591, 591, Group::kWorkSystem},
    {'G', 592, 592, Group::kWorkSystem},
    {'G', 593, 593, Group::kWorkSystem},
    {'G', 610, 610, Group::kPathMode},
    {'G', 611, 611, Group::kPathMode},
    {'G', 640, 640, Group::kPathMode, LettersOf("PQ")},
    {'G', 900, 910, Group::kDistance},
    {'G', 901, 911, Group::kArcDistance},
    {'G', 930, 950, Group::kFeedMode},
    {'G', 970, 970, Group::kSpindleMode},
    {'G', 980, 990, Group::kCycleReturn},
    {'M', 0, 20, Group::kStop},
    {'M', 300, 300, Group::kStop},
    {'M', 600, 600, Group::kStop},
    {'M', 30, 50, Group::kSpindle},
    {'M', 60, 60, Group::kToolChange},
    {'M', 610, 610, Group::kToolChange, LettersOf("Q")},
    {'M', 70, 90, Group::kCoolant},
    {'M', 480, 490, Group::kOverrides},
    {'M', 500, 530, Group::kOverrides, LettersOf("P")},
    {'M', 620, 650, Group::kSignals, LettersOf("P")},
    {'M', 660, 660, Group::kSignals, LettersOf("PELQ")},
    {'M', 670, 680, Group::kSignals, LettersOf("EQ")},
    {'M', 1000, 1990, Group::kUser, LettersOf("PQ")},
});

struct Purpose {
  char letter;
  int first;
  int last;
  std::string_view text;
};

constexpr auto kPurposes = std::to_array<Purpose>({
    {'G', 50, 53, "splines"},
    {'G', 70, 70, "lathe diameter mode"},
    {'G', 330, 330, "threading"},
    {'G', 331, 331, "rigid tapping"},
    {'G', 380, 385, "probing"},
    {'G', 700, 722, "lathe cycles"},
    {'G', 740, 740, "left-hand tapping"},
    {'G', 760, 760, "threading"},
    {'G', 870, 880, "back and manual boring"},
    {'G', 960, 960, "constant surface speed"},
    {'M', 190, 190, "orienting the spindle"},
    {'M', 700, 730, "saving and restoring modes"},
    {'M', 980, 990, "Fanuc subprograms"},
});

}  // namespace

const CodeRange* FindCode(char letter, int tenths) {
  const auto* found = std::ranges::find_if(kCodes, [&](const CodeRange& range) {
    return range.letter == letter && tenths >= range.first && tenths <= range.last &&
           (tenths - range.first) % 10 == 0;
  });
  return found == kCodes.end() ? nullptr : found;
}

std::string_view PurposeOf(char letter, int tenths) {
  for (const Purpose& purpose : kPurposes) {
    if (purpose.letter == letter && tenths >= purpose.first && tenths <= purpose.last)
      return purpose.text;
  }
  return {};
}

}  // namespace glidepath::gcode
