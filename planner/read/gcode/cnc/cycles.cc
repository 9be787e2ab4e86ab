#include "planner/read/gcode/cnc/cycles.h"

#include <fmt/core.h>

#include "planner/read/gcode/cnc/devices.h"
#include "planner/read/gcode/cnc/targets.h"

namespace glidepath::gcode {
namespace {

// How far above its last depth a peck starts.
constexpr double kPeckGapMm = 0.254;

bool Pecks(int cycle) { return cycle == g::kChipBreak || cycle == g::kPeck; }
bool Dwells(int cycle) {
  return cycle == g::kDrillWithDwell || cycle == g::kBoreSpindleStop || cycle == g::kBoreWithDwell;
}

}  // namespace

bool Cycles::Check(const Block& block, Line& line) const {
  const auto fail = [&](std::string_view code, std::string_view cause) {
    return line.Fail(code, fmt::format("{} {}", CodeName('G', block.motion()), cause));
  };
  if (state_.feed_mode == g::kInverseTime || state_.feed == 0)
    return fail(code::kBadFeed, "needs a feed (F) above 0, and not in inverse time");
  if (state_.compensation != g::kCompensationOff)
    return fail(code::kBadWord, "cannot run under cutter compensation; add G40 first");
  if (block.words().HasAny(LettersOf("ABC")))
    return fail(code::kBadWord, "cannot move a rotary axis; move it on a line before");
  if (block.motion() == g::kTap && state_.spindle_direction <= 0)
    return fail(code::kBadWord, "needs the spindle to turn clockwise; add M3");
  return block.motion() != g::kBoreSpindleStop || state_.spindle_direction != 0 ||
         fail(code::kBadWord, "needs the spindle to turn; add M3 or M4");
}

bool Cycles::ReadWords(const Block& block, Line& line) {
  const int cycle = block.motion();
  if (cycle != state_.motion) carried_.Clear();
  // The depth is kept under Z in every plane.
  const char depth = kAxisLetters[AxesOf(state_.plane).normal];
  for (const char letter : {'R', depth, 'P', 'Q'}) {
    const char kept = letter == depth ? 'Z' : letter;
    if (block.words().Has(letter)) carried_.Set(kept, block.words().Get(letter));
    if (!carried_.Has(kept) && (letter != 'P' || Dwells(cycle)) &&
        (letter != 'Q' || Pecks(cycle))) {
      return line.Fail(code::kBadWord,
                       fmt::format("{} needs {} on its first line", CodeName('G', cycle), letter));
    }
  }
  if (carried_.Get('P') < 0) return line.Fail(code::kBadWord, "the cycle's dwell (P) is negative");
  return !Pecks(cycle) || carried_.Get('Q') > 0 ||
         line.Fail(code::kBadWord, "the depth of a peck (Q) must be above 0");
}

bool Cycles::Run(const Block& block, Line& line) {
  int repeats = 1;
  Move probe = {.start = {}, .end = {{1}}};
  if (!Check(block, line) || !ReadWords(block, line) || !block.ReadWhole('L', 1, repeats, line) ||
      !FindFeed(block, state_, probe, line)) {
    return false;
  }
  feed_ = probe.feed;
  const Axis normal = AxesOf(state_.plane).normal;
  const double origin = state_.origin()[normal];
  if (!initial_level_) initial_level_ = state_.position[normal] - origin;
  const double initial = origin + *initial_level_;
  Levels levels = {};
  levels.retract = (state_.relative ? initial : origin) + carried_.Get('R') * state_.unit_mm;
  levels.bottom = (state_.relative ? levels.retract : origin) + carried_.Get('Z') * state_.unit_mm;
  levels.clear = state_.retracts_to_r ? levels.retract : std::max(initial, levels.retract);
  if (levels.retract < levels.bottom)
    return line.Fail(code::kBadWord, "the cycle's R is below the bottom of the hole; raise it");
  const double pecks = Pecks(block.motion())
                           ? (levels.retract - levels.bottom) / (carried_.Get('Q') * state_.unit_mm)
                           : 0;
  if (repeats * std::max(1.0, pecks) > kMaxPecks) {
    return line.Fail(
        code::kTooLarge,
        fmt::format("the line makes over {} pecks or holes; raise Q or lower L", kMaxPecks));
  }

  if (initial < levels.retract) GoTo(levels.retract, false, line);
  line.Emit(PathControl{.mode = PathMode::kExactPath});
  for (int hole = 0; hole < repeats; ++hole) {
    Vec above;
    if (!FindEnd(block, state_, above, line)) return false;
    above[normal] = hole == 0 && state_.position[normal] > levels.retract ? state_.position[normal]
                                                                          : levels.clear;
    Move across = Rapid(std::exchange(state_.position, above), above);
    Address(block, state_, across);
    // The height that it crosses at follows from where the tool was, and not from a word.
    across.named_axes &= static_cast<std::uint8_t>(~(1U << normal));
    line.Emit(across);
    GoTo(levels.retract, false, line);
    Drill(block.motion(), levels, line);
  }
  line.Emit(state_.control);
  return true;
}

void Cycles::Drill(int cycle, const Levels& levels, Line& line) {
  if (cycle == g::kTap) return Tap(levels, line);
  if (Pecks(cycle)) Peck(cycle, levels, line);
  GoTo(levels.bottom, true, line);
  if (Dwells(cycle)) line.Emit(Dwell{carried_.Get('P')});
  if (cycle == g::kBoreFeedOut) GoTo(levels.retract, true, line);
  if (cycle == g::kBoreSpindleStop) EmitSpindle(0, state_, line);
  GoTo(levels.clear, cycle == g::kBoreWithDwell, line);
  if (cycle == g::kBoreSpindleStop) EmitSpindle(state_.spindle_direction, state_, line);
}

// An override would put the feed out of step with the thread, and break the tap.
void Cycles::Tap(const Levels& levels, Line& line) {
  EmitOverrideLock(true, state_, line);
  GoTo(levels.bottom, true, line);
  EmitSpindle(0, state_, line);
  EmitSpindle(-1, state_, line);
  line.Emit(Dwell{carried_.Get('P')});
  GoTo(levels.clear, true, line);
  EmitSpindle(0, state_, line);
  EmitSpindle(1, state_, line);
  EmitOverrideLock(false, state_, line);
}

// The depths are counted down in the program's units, because whether a last peck of no depth is
// made turns on how LinuxCNC rounds them.
void Cycles::Peck(int cycle, const Levels& levels, Line& line) {
  const double step = carried_.Get('Q');
  const double origin = state_.origin()[AxesOf(state_.plane).normal];
  const double top =
      carried_.Get('R') + (state_.relative ? initial_level_.value_or(0) / state_.unit_mm : 0);
  const double bottom = carried_.Get('Z') + (state_.relative ? top : 0);
  double depth = top - step;
  for (int count = 0; depth > bottom && count <= kMaxPecks; ++count) {
    const double level = origin + depth * state_.unit_mm;
    GoTo(level, true, line);
    if (cycle == g::kPeck) GoTo(levels.retract, false, line);
    GoTo(level + kPeckGapMm, false, line);
    depth -= step;
  }
}

void Cycles::GoTo(double level, bool feeds, Line& line) {
  const Vec start = state_.position;
  state_.position[AxesOf(state_.plane).normal] = level;
  Move move = feeds ? Move{.start = start, .end = state_.position, .feed = feed_}
                    : Rapid(start, state_.position);
  if (state_.relative) move.addressing = Addressing::kRelative;
  line.Emit(move);
}

}  // namespace glidepath::gcode
