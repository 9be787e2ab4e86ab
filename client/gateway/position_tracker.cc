#include "client/gateway/position_tracker.h"

#include "planner/model/axes.h"

namespace glidepath::gateway {
namespace {

using Kind = Motion::Kind;

}  // namespace

bool PositionTracker::ApplyCode(std::string_view code) {
  if (IsOneOf(code, {"G0", "G1"})) {
    mode_ = Kind::kLine;
  } else if (IsOneOf(code, {"G2", "G3"})) {
    mode_ = Kind::kArc;
  } else if (IsOneOf(code, {"G17", "G18", "G19"})) {
    is_in_xy_ = code == "G17";
  } else if (IsOneOf(code, {"G20", "G21"})) {
    is_in_inches_ = code == "G20";
  } else if (IsOneOf(code, {"G90", "G91"})) {
    is_relative_ = filament_is_relative_ = code == "G91";
  } else {
    // A printer's retractions; dwells, and the modes of arcs, feeds and paths.
    return (is_printer_ && IsOneOf(code, {"G10", "G11"})) ||
           IsOneOf(code, {"G4", "G40", "G61", "G80", "G91.1", "G93", "G94"});
  }
  return true;
}

void PositionTracker::Move(const std::vector<CodeWord>& words, Motion& motion) {
  motion.is_relative = is_relative_;
  const std::optional<double> i = NumberOf(words, 'I');
  const std::optional<double> j = NumberOf(words, 'J');
  if ((i || j) && is_in_xy_ && !is_in_inches_) motion.to_centre = {i.value_or(0), j.value_or(0)};
  for (std::size_t axis = 0; axis < position_.size(); ++axis) {
    const std::optional<double> number = NumberOf(words, kCoordinateLetters[axis]);
    if (!number) continue;
    const double mm = is_in_inches_ ? *number * kMmPerInch : *number;
    const bool is_distance = axis == kFilament ? filament_is_relative_ : is_relative_;
    std::optional<double>& place = position_[axis];
    if (axis == kFilament) motion.filament_mm = is_distance ? mm : mm - place.value_or(mm);
    if (!is_distance || place) place = is_distance ? *place + mm : mm;
    motion.kind = mode_;
    motion.names_x_or_y = motion.names_x_or_y || axis < kHeight;
  }
}

// Firmwares differ on a G92 that names no axis.
void PositionTracker::SetByG92(const std::vector<CodeWord>& words) {
  if (words.size() == 1 || is_in_inches_) position_ = {};
  for (std::size_t axis = 0; axis < position_.size() && !is_in_inches_; ++axis) {
    if (const std::optional<double> mm = NumberOf(words, kCoordinateLetters[axis]))
      position_[axis] = mm;
  }
}

Motion PositionTracker::Apply(std::string_view command) {
  Motion motion = {.from = position_};
  const std::string code = FirstCodeOf(command);
  if (is_printer_ && code.starts_with('M')) {
    if (code == "M82" || code == "M83") filament_is_relative_ = code == "M83";
    if (IsOneOf(code, {"M48", "M125", "M600", "M701", "M702"})) motion.kind = Kind::kRoutine;
  } else {
    const std::vector<CodeWord> words = CodeWordsOf(command);
    bool is_known = is_printer_ ? code.starts_with('G') : !command.starts_with('$');
    for (const CodeWord& word : words) {
      if (word.letter() == 'G') is_known = is_known && ApplyCode(word.Code());
    }
    if (code == "G92") {
      SetByG92(words);
    } else if (!is_known) {
      position_ = {};
      motion.kind = Kind::kRoutine;
    } else if (!is_printer_ || IsOneOf(code, {"G0", "G1", "G2", "G3"})) {
      Move(words, motion);
      if (code == "G2" || code == "G3") motion.kind = Kind::kArc;
    }
  }
  motion.to = position_;
  return motion;
}

}  // namespace glidepath::gateway
