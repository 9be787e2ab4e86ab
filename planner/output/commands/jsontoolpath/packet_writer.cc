#include "planner/output/commands/jsontoolpath/packet_writer.h"

#include <fmt/core.h>

#include <utility>

#include "planner/base/json_text.h"

namespace glidepath {
namespace {

constexpr int kDecimals = 6;
constexpr std::array<std::pair<std::string_view, Axis>, 5> kKeys = {
    {{R"("x":)", kX}, {R"(,"y":)", kY}, {R"(,"z":)", kZ}, {R"(,"a":)", kE}, {R"(,"b":)", kE2}}};

void Include(std::optional<Bounds>& bounds, const Vec& point) {
  if (!bounds) bounds = {point, point};
  bounds->Include(point);
}

std::unique_ptr<Writer> NewBareWriter(const WriterSetup& setup, Diagnostics& diagnostics) {
  return std::make_unique<PacketWriter>(setup, /*has_meta=*/false, diagnostics);
}

}  // namespace

OpenedOutput OpenJsonToolpath(const OutputContext& context, Diagnostics& /*diagnostics*/) {
  return OpenCommands(context, {.setup = PacketSetupFor(context)});
}

WriterSetup PacketSetupFor(const OutputContext& context) {
  WriterSetup setup = WriterSetupFor(context);
  setup.new_writer = NewBareWriter;
  setup.options.target.reset();
  setup.options.chunks.with_lines = false;
  return setup;
}

std::int64_t WholeDegrees(double celsius) { return ToUnits(celsius, 0); }

PacketWriter::PacketWriter(const WriterSetup& setup, bool has_meta, Diagnostics& diagnostics)
    : Writer(setup, fmt::format("JsonToolpath {}", setup.options.jsontoolpath_version),
             WrittenPosition(setup.start, {}, kDecimals), diagnostics),
      has_meta_(has_meta) {}

void PacketWriter::Begin(bool restarts) {
  totals_ = {.extruder_temperatures = totals_.extruder_temperatures,
             .platform_temperature = totals_.platform_temperature,
             .chamber_temperature = totals_.chamber_temperature,
             .has_second_tool = totals_.has_second_tool,
             .printed = {},
             .moved = {}};
  fans_ = {};
  filament_start_.reset();
  text().Add("[");
  restarts ? position().Restate(kLinearAxes) : GoToStart();
}

void PacketWriter::OpenPacket() { text().Add(totals_.commands++ == 0 ? "\n" : ",\n"); }

void PacketWriter::WriteCommand(std::string_view function, std::string_view parameters) {
  OpenPacket();
  text().Add(fmt::format(
      R"({{"command":{{"function":"{}","parameters":{{{}}},"metadata":{{}},"tags":[]}}}})",
      function, parameters));
}

void PacketWriter::Apply(const Move& move) {
  const Stride stride = position().Advance(move, Distances::kEachAxis);
  CheckStill(stride, kRotaryAxes, "rotary axes");
  if (!filament_start_) filament_start_ = stride.from;
  if (stride.to == stride.from && stride.absolute.none()) return;
  WarnOfAssumed(stride);
  if (stride.travel(kE2) != 0) UseSecondTool();
  const double feed = FeedFor(move, stride);
  Count(move, feed);

  // Every move has every axis, so one that has no position yet is given a distance.
  const AxisSet relative = ~position().known();
  OpenPacket();
  text().Add(R"({"command":{"function":"move","parameters":{)");
  for (const auto& [key, axis] : kKeys) {
    if (axis == kE2 && !drives_second_extruder_) continue;
    text().Add(key);
    if (axis < kE) {
      text().AddNumber(relative[axis] ? stride.travel(axis) : stride.to[axis], kDecimals);
    } else {
      text().AddNumber(stride.to[axis] - (*filament_start_)[axis], kDecimals);
    }
  }
  text().Add(R"(,"feedrate":)");
  text().AddNumber(std::max<std::int64_t>(1, ToUnits(feed, kDecimals)), kDecimals);
  text().Add(R"(},"metadata":{"relative":{)");
  for (const auto& [key, axis] : kKeys) {
    if (axis == kE2 && !drives_second_extruder_) continue;
    text().Add(key);
    text().Add(axis < kE && relative[axis] ? "true" : "false");
  }
  text().Add(R"(}},"tags":[)");
  text().Add(TagFor(move, stride));
  text().Add("]}}");
}

void PacketWriter::UseSecondTool() {
  if (version() < 3) omissions().Refuse("second tool", "write version 3");
  drives_second_extruder_ = totals_.has_second_tool = true;
}

std::string_view PacketWriter::TagFor(const Move& move, const Stride& stride) const {
  const std::int64_t extrusion = stride.travel(kE) + stride.travel(kE2);
  if (!tag_.empty()) return tag_;
  if (extrusion == 0)
    return move.kind == MotionKind::kRapid || is_from_printer() ? R"("Travel Move")" : "";
  if ((stride.absolute | stride.relative).any()) return "";
  return extrusion < 0 ? R"("Retract")" : R"("Restart")";
}

void PacketWriter::Count(const Move& move, double feed) {
  const Vec travel = move.end - move.start;
  totals_.commanded_duration_s += FeedLength(travel) / feed;
  totals_.extrusion_mm[0] += travel[kE];
  totals_.extrusion_mm[1] += travel[kE2];
  Include(totals_.moved, move.end);
  if (travel[kZ] != 0) ++totals_.z_transitions;
  if (travel[kE] + travel[kE2] <= 0 || (travel[kX] == 0 && travel[kY] == 0)) return;
  // A layer is a new height of printing; a spiral's small steps are not.
  constexpr double kLeastLayerMm = 0.02;
  if (!totals_.printed || move.end[kZ] > layer_height_ + kLeastLayerMm) {
    ++totals_.layers;
    layer_height_ = move.end[kZ];
  }
  Include(totals_.printed, move.start);
  Include(totals_.printed, move.end);
}

void PacketWriter::Apply(const Dwell& dwell) {
  if (dwell.duration_s == 0 && follows_frame_change()) return;
  if (version() < 3) return omissions().LeaveOut("dwell");
  totals_.commanded_duration_s += dwell.duration_s;
  WriteCommand("delay", R"("seconds":)" + DecimalText(dwell.duration_s));
}

// A JsonToolpath's own layers come with their comments.
void PacketWriter::Apply(const Layer& /*layer*/) {
  if (setup().format == Format::kJsonToolpath || version() == 1) return;
  WriteComment(fmt::format("Layer Section {}", layer_marks_++));
}

// A slicer's names for features are not among MakerBot's tags.
void PacketWriter::Apply(const Feature& feature) {
  if (setup().format != Format::kJsonToolpath) return;
  tag_ = feature.name.empty() ? "" : JsonString(feature.name);
}

void PacketWriter::Apply(const Setting& setting) {
  if (setting.topic != Setting::Topic::kRetract || setup().machine.name != "generic-printer")
    return;
  omissions().Warn(
      code::kAssumedDefault,
      "firmware retraction becomes a move of a generic printer's length; name the machine");
}

void PacketWriter::Apply(const Event& event) {
  if (event.kind == EventKind::kComment) {
    WriteComment(event.text);
  } else if (event.kind == EventKind::kFan && event.index >= 0 && event.index < std::ssize(fans_)) {
    WriteFan(event);
  } else if (event.kind == EventKind::kToolChange && (is_from_printer() || !setup().dialect)) {
    WriteToolChange(event);
  } else if (event.kind == EventKind::kToolHeater || event.kind == EventKind::kBedHeater ||
             event.kind == EventKind::kChamberHeater ||
             (event.text == "wait_for_temperature" && !setup().dialect)) {
    WriteHeater(event);
  } else if (event.kind == EventKind::kPause && event.text == "pause") {
    WriteCommand("pause", "");
  } else if (event.kind != EventKind::kProgramEnd) {
    omissions().LeaveOut(event);
  }
  if (event.position_after) position().Relocate(*event.position_after);
}

void PacketWriter::WriteHeater(const Event& event) {
  const std::int64_t degrees = WholeDegrees(event.value);
  if (static_cast<double>(degrees) != event.value)
    omissions().Warn(code::kRewritten, "the temperature is rounded to a whole degree");
  if (event.kind == EventKind::kBedHeater || event.kind == EventKind::kChamberHeater) {
    // An archive holds one temperature for each, which the printer reaches before it starts.
    double& held = event.kind == EventKind::kBedHeater ? totals_.platform_temperature
                                                       : totals_.chamber_temperature;
    if (held == 0) held = event.value;
    if (!has_meta_ || (event.value != held && event.value != 0)) omissions().LeaveOut(event);
    return;
  }
  const std::string index = fmt::format(R"("index":{})", event.index);
  const bool waits = event.halt == Halt::kWait;
  if (event.kind == EventKind::kToolHeater && (!waits || setup().dialect)) {
    if (event.index == 0 || event.index == 1) {
      double& first = totals_.extruder_temperatures[event.index];
      // A printer's start code often waits at a lower heat while it probes.
      if (first == 0 || (!totals_.printed && event.value > 0)) first = event.value;
    }
    WriteCommand("set_toolhead_temperature", fmt::format(R"("temperature":{},{})", degrees, index));
  }
  if (waits)
    version() < 3 ? omissions().LeaveOut(event) : WriteCommand("wait_for_temperature", index);
}

void PacketWriter::WriteFan(const Event& event) {
  Fan& fan = fans_[event.index];
  const bool on = event.value > 0;
  if (on && std::exchange(fan.duty, event.value) != event.value) {
    WriteCommand("fan_duty",
                 fmt::format(R"("value":{},"index":{})", DecimalText(event.value), event.index));
  }
  if (std::exchange(fan.on, on) != on)
    WriteCommand("toggle_fan", fmt::format(R"("value":{},"index":{})", on, event.index));
}

void PacketWriter::WriteToolChange(const Event& event) {
  if (event.index > 0) totals_.has_second_tool = true;
  if (version() == 3) {
    std::string parameters = fmt::format(R"("index":{})", event.index);
    if (const std::optional<PlanePoint>& at = event.change_position) {
      parameters +=
          fmt::format(R"(,"x":{},"y":{})", DecimalText(at->first), DecimalText(at->second));
    }
    WriteCommand("change_toolhead", parameters);
  } else if (event.index != 0) {
    omissions().Refuse("tool change", "write version 3");
  }
}

void PacketWriter::WriteComment(std::string_view comment) {
  if (version() == 1) return omissions().LeaveOut("comment");
  const std::string field = R"("comment":)" + JsonString(comment);
  if (version() == 2) return WriteCommand("comment", field);
  OpenPacket();
  text().Add("{" + field + "}");
}

}  // namespace glidepath
