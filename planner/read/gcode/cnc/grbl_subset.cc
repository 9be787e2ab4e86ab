#include "planner/read/gcode/cnc/grbl_subset.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>

namespace glidepath::gcode {
namespace {

// In tenths.
constexpr std::array kGcodes = {0,   10,  20,  30,  40,  100, 170, 180, 190, 200, 210, 280,
                                281, 300, 301, 400, 431, 490, 530, 540, 550, 560, 570, 580,
                                590, 610, 800, 900, 910, 911, 920, 921, 930, 940};
constexpr std::array kMcodes = {0, 10, 20, 30, 40, 50, 80, 90, 300};
constexpr int kMistMcode = 70;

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
    if (is_m && tenths == kMistMcode && has_mist) continue;
    if ((is_m ? std::ranges::count(kMcodes, tenths) : std::ranges::count(kGcodes, tenths)) == 0)
      WarnThatGrblLacks(CodeName(is_m ? 'M' : 'G', tenths), line);
  }
}

}  // namespace glidepath::gcode
