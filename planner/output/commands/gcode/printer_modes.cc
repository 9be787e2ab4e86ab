// The part of PrinterWriter that keeps firmware in the modes that the program has set.

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <utility>

#include "planner/output/commands/gcode/printer_writer.h"

namespace glidepath {

void PrinterWriter::FollowModes(const Setting& setting) {
  const double earlier_feed = std::exchange(program_, setting.modes).feed;
  if (setting.topic == Setting::Topic::kFactor) {
    Factor& factor = NameOfCommand(setting.text) == "M220" ? speed_ : flow_;
    factor.is_used = true;
    factor.is_known = false;
  }
  if (!mirrors_program_) {
    if (setting.topic == Setting::Topic::kFactor) SetFactors();
    return;
  }
  if (!setting.text.empty()) text().AddLine(setting.text);
  if (program_.feed_is_new) {
    inherits_feed_ = false;
    ForgetFeed();
  } else if (inherits_feed_ && program_.feed != earlier_feed) {
    // The plan has guessed the feed that a macro left, or has restored it as firmware has.
    program_.feed > 0 ? AssumeFeed(program_.feed) : ForgetFeed();
  }
  speed_ = {program_.speed_factor, speed_.is_used};
  flow_ = {program_.flow_factor, flow_.is_used};
  AnchorExtruder(program_.extruder_position);
  if (relative_ == program_.relative && relative_extrusion_ == program_.relative_extrusion) return;
  relative_ = program_.relative;
  relative_extrusion_ = program_.relative_extrusion;
  NoteModes();
}

void PrinterWriter::ForgetModes() {
  latest_limit_.clear();
  if (mirrors_program_) return;
  relative_.reset();
  relative_extrusion_.reset();
  speed_.is_known = flow_.is_known = count_.is_known = false;
  ForgetFeed();
}

void PrinterWriter::SetModes(bool relative) {
  if (speed_.is_used || flow_.is_used) SetFactors();
  // Klipper's G91 overrides M82.
  const bool is_overridden = relative && !is_klipper() && setup().dialect == Dialect::kKlipper;
  const std::optional<bool> extrusion = is_overridden ? true : program_.relative_extrusion;
  if (relative_ == relative && (!extrusion || relative_extrusion_ == extrusion)) return;
  if (std::exchange(relative_, relative) != relative) {
    text().AddLine(relative ? "G91" : "G90");
    // Marlin's G90 and G91 set the E mode too, but a Prusa MK3's do not.
    relative_extrusion_.reset();
  }
  if (extrusion && std::exchange(relative_extrusion_, extrusion) != extrusion)
    text().AddLine(*extrusion ? "M83" : "M82");
  NoteModes();
}

void PrinterWriter::SetFactors() {
  if (mirrors_program_) return;
  // Marlin takes whole percentages. What rounding leaves goes into the feeds and lengths.
  const double steps = is_klipper() ? 1e6 : 100;
  const auto set = [&](std::string_view command, double wanted, Factor& factor) {
    const double value = std::max(1.0, std::round(wanted * steps)) / steps;
    if (!factor.is_used || (factor.is_known && factor.value == value)) return false;
    factor = {value, true, true};
    text().AddLine(fmt::format("{} S{}", command, DecimalText(value * 100, 4)));
    return true;
  };
  set("M220", program_.speed_factor, speed_);
  if (set("M221", program_.flow_factor, flow_))
    AnchorExtruder(FromUnits(count_.units, position().decimals()));
}

// Klipper alone applies M220 and M221 to G10 and G11. The next move sets them again.
void PrinterWriter::SuspendFactors() {
  if (!is_klipper()) return;
  const PrintModes modes = program_;
  program_.speed_factor = program_.flow_factor = 1;
  SetFactors();
  program_ = modes;
}

void PrinterWriter::NoteModes() {
  std::string modes = relative_ == true ? "G21 G91" : "G21 G90";
  if (relative_extrusion_) modes += *relative_extrusion_ ? " M83" : " M82";
  set_modes(std::move(modes));
}

void PrinterWriter::AnchorExtruder(double position) {
  count_.filament = planned_filament_;
  count_.position = position;
  count_.units = ToUnits(position, this->position().decimals());
}

void PrinterWriter::RestoreProgramModes() {
  if (!is_from_printer()) return;
  SetModes(program_.relative);
  if (program_.feed > 0 && !HasFeed(program_.feed)) {
    text().Add("G1");
    AddFeed(program_.feed);
    text().Add("\n");
    in_rapid_ = false;
  }
  inherits_feed_ = mirrors_program_;
  const std::int64_t units = ToUnits(program_.extruder_position, position().decimals());
  if (mirrors_program_ || (count_.is_known && count_.units == units)) return;
  AnchorExtruder(program_.extruder_position);
  WriteExtruderPosition();
}

void PrinterWriter::WriteExtruderPosition() {
  text().Add("G92");
  text().AddWord('E', count_.units, position().decimals());
  text().Add("\n");
  count_.is_known = true;
}

void PrinterWriter::Quote(std::string_view command) {
  const bool in_inches = program_.inches && !is_klipper();
  const bool in_other_plane = program_.plane != Plane::kXY;
  if (in_inches) text().AddLine("G20");
  if (in_other_plane) text().AddLine(program_.plane == Plane::kZX ? "G18" : "G19");
  text().AddLine(command);
  if (in_other_plane) text().AddLine("G17");
  if (in_inches) text().AddLine("G21");
}

void PrinterWriter::Relocate(const Vec& place) {
  position().Relocate(place);
  const double filament = place[kE] + place[kE2];
  count_.filament += filament - std::exchange(planned_filament_, filament);
}

}  // namespace glidepath
