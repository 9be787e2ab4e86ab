#include "planner/read/gcode/cnc/grbl_subset.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace glidepath::gcode {
namespace {

constexpr std::array kGcodes = {g::kRapid,
                                g::kLine,
                                g::kArcClockwise,
                                g::kArcCounterClockwise,
                                g::kDwell,
                                g::kStoreOffset,
                                g::kPlaneXY,
                                g::kPlaneZX,
                                g::kPlaneYZ,
                                g::kInches,
                                g::kMillimetres,
                                g::kGoToFirstStored,
                                g::kStoreFirstPosition,
                                g::kGoToSecondStored,
                                g::kStoreSecondPosition,
                                g::kCompensationOff,
                                g::kDynamicToolLength,
                                g::kCancelToolLength,
                                g::kMachineCoordinates,
                                g::kWorkSystem1,
                                g::kWorkSystem2,
                                g::kWorkSystem3,
                                g::kWorkSystem4,
                                g::kWorkSystem5,
                                g::kWorkSystem6,
                                g::kExactPath,
                                g::kCancelMotion,
                                g::kAbsolute,
                                g::kRelative,
                                g::kRelativeArcCenter,
                                g::kSetPosition,
                                g::kResetG92,
                                g::kInverseTime,
                                g::kFeedPerMinute};
constexpr std::array kMcodes = {m::kPause,
                                m::kOptionalPause,
                                m::kProgramEnd,
                                m::kSpindleClockwise,
                                m::kSpindleCounterClockwise,
                                m::kSpindleOff,
                                m::kFlood,
                                m::kCoolantOff,
                                m::kEndAndRewind};

}  // namespace

void WarnThatGrblLacks(std::string_view what, Line& line) {
  line.Warn(code::kDialectMismatch,
            fmt::format("grbl has no {}; send it the G-code that is written from this file, and "
                        "not the file itself",
                        what));
}

void WarnOfWhatGrblLacks(const Block& block, std::string_view words, bool has_mist, Line& line) {
  if (words.find_first_of("#[") != std::string_view::npos)
    WarnThatGrblLacks("parameters or expressions", line);
  if (block.is_polar()) WarnThatGrblLacks("polar words", line);
  const Group end = block.has_other_codes() ? Group::kCount : Group::kNonModal;
  for (int index = 0; index < static_cast<int>(end); ++index) {
    const auto group = static_cast<Group>(index);
    const int tenths = block.code(group);
    if (tenths == kNoCode) continue;
    const bool is_m = group >= Group::kStop;
    if (is_m && tenths == m::kMist && has_mist) continue;
    if ((is_m ? std::ranges::count(kMcodes, tenths) : std::ranges::count(kGcodes, tenths)) == 0)
      WarnThatGrblLacks(CodeName(is_m ? 'M' : 'G', tenths), line);
  }
}

}  // namespace glidepath::gcode
