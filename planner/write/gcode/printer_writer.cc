#include "planner/write/gcode/printer_writer.h"

#include <fmt/core.h>

#include <utility>

namespace glidepath {
namespace {

// Marlin counts in single precision, and takes lines of 96 bytes.
int DecimalsOf(const WriterSetup& setup) {
  return setup.options.target == Dialect::kKlipper ? 6 : 5;
}

}  // namespace

PrinterWriter::PrinterWriter(const WriterSetup& setup, Diagnostics& diagnostics)
    : GcodeWriter(setup, WrittenPosition(setup.start, {}, DecimalsOf(setup)), diagnostics) {}

ArcRules PrinterWriter::arc_rules() const {
  // A slicer's arcs were made for this firmware, and it follows them as it would have.
  return {!setup().options.cut_arcs, false, is_from_printer() ? 0 : 0.001,
          setup().options.arc_tolerance_mm};
}

void PrinterWriter::Begin(bool restarts) {
  text().AddLine(is_klipper() ? ";FLAVOR:Klipper\nG21" : ";FLAVOR:Marlin\nG21");
  ForgetModes();
  SetDistanceMode(false);
  if (setup().format == Format::kJsonToolpath && !restarts) {
    omissions().Warn(code::kAssumedDefault,
                     "a MakerBot homes and heats by itself, so the G-code does neither; add the "
                     "printer's start code");
  }
  if (!restarts) {
    GoToStart();
    return;
  }
  RestateSettings();
  RestateFlags();
  AxisSet shifted;
  for (std::size_t axis = 0; axis < kLinearAxisCount; ++axis) shifted[axis] = origin()[axis] != 0;
  RestatePosition(shifted, kLinearAxes);
}

void PrinterWriter::WriteProgress(int percent, std::int64_t minutes_left) {
  text().AddLine(fmt::format("M73 P{} R{}", percent, minutes_left));
}

void PrinterWriter::End() {
  ClearFlags();
  if (relative_ == true) SetDistanceMode(false);
}

void PrinterWriter::ForgetModes() {
  relative_.reset();
  latest_limit_.clear();
  ForgetFeed();
}

// Marlin's G90 undoes M83.
void PrinterWriter::SetDistanceMode(bool relative) {
  if (std::exchange(relative_, relative) == relative) return;
  text().AddLine(relative ? "G91\nM83" : "G90\nM83");
  set_modes(relative ? "G21 G91 M83" : "G21 G90 M83");
}

void PrinterWriter::Apply(const Move& move) {
  if (!pending_limits_.empty()) WriteHeldLimits();
  if (std::exchange(skips_implied_move_, false) && move.addressing == Addressing::kImplied) {
    position().Relocate(move.end);
    return;
  }
  if (move.addressing == Addressing::kMachine) {
    omissions().Warn(code::kRewritten,
                     fmt::format("{} has no G53, so it becomes a plain move", NameOf(target())));
  }
  // Klipper has no arcs under G91.
  const Stride stride =
      position().Advance(move, move.arc && is_klipper() ? Distances::kNone : Distances::kWholeMove);
  CheckStill(stride, kRotaryAxes, "rotary axes");
  const std::int64_t extrusion = Extrude(stride);
  if ((stride.absolute | stride.relative).none() && extrusion == 0) return;

  SetDistanceMode(stride.relative.any());
  const double feed = FeedFor(move, stride);
  const bool is_rapid = move.kind == MotionKind::kRapid;
  // Marlin may be built to keep a feed of its own for G0.
  if (std::exchange(in_rapid_, is_rapid) != is_rapid && !is_klipper()) ForgetFeed();
  AddMotion(MotionCode(move, is_rapid), move, stride);
  if (extrusion != 0) text().AddWord('E', extrusion, position().decimals());
  AddFeed(feed);
  text().Add("\n");
}

std::int64_t PrinterWriter::Extrude(const Stride& stride) {
  const std::int64_t first = stride.travel(kE);
  const std::int64_t second = stride.travel(kE2);
  if (first == 0 && second == 0) return 0;
  // A JsonToolpath names the extruder on each move, and G-code has only the current tool's.
  drives_second_extruder_ = drives_second_extruder_ || second != 0;
  if (first != 0 && second != 0)
    omissions().Refuse("move that feeds two extruders", "choose another target");
  if (drives_second_extruder_ && (second != 0) != (tool_ == 1)) {
    tool_ = second != 0 ? 1 : 0;
    omissions().Warn(
        code::kRewritten,
        "the move feeds an extruder that is not the current tool, so a tool change is added");
    text().AddLine(fmt::format("T{}", tool_));
    ForgetModes();
  }
  // Marlin adds up E in single precision, which would round the steps of a long print away.
  constexpr std::int64_t kMostUnits = 100'000'000;
  if (!is_klipper() && std::abs(extruded_) > kMostUnits) {
    text().AddLine("G92 E0");
    extruded_ = 0;
  }
  extruded_ += first + second;
  return first + second;
}

void PrinterWriter::Apply(const Dwell& dwell) {
  if (dwell.duration_s > 0 || !follows_frame_change())
    text().AddLine("G4 P" + DecimalText(dwell.duration_s * 1000, 3));
}

void PrinterWriter::Apply(const FrameChange& change) {
  if (change.kind == FrameKind::kSetPosition) {
    FrameChange declared = change;
    declared.axes &= ~kRotaryAxes;
    if (declared.axes.any()) Declare(declared);
    if ((change.axes & kExtruders).any()) extruded_ = 0;
  } else if (change.kind == FrameKind::kHomed) {
    Vec homed = origin();
    for (std::size_t axis = 0; axis < kLinearAxisCount; ++axis) {
      if (change.axes[axis]) homed[axis] = may_quote() ? change.origin[axis] : 0;
    }
    position().SetOrigin(homed);
  } else if (change.kind == FrameKind::kPrinterMacro && may_quote() && is_klipper()) {
    text().AddLine(change.code);
    position().SetOrigin(change.origin);
    position().Forget();
    ForgetModes();
    skips_implied_move_ = true;
  } else {
    skips_implied_move_ = false;
    FoldIn(change);
  }
}

}  // namespace glidepath
