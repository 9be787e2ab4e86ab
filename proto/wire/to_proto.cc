#include "proto/wire/to_proto.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <limits>

#include "proto/wire/command_wire.h"
#include "proto/wire/pocket_wire.h"

namespace glidepath {
namespace {

// Counts are 32 bits on the wire, since Protobuf JSON writes 64-bit numbers as strings.
std::uint32_t Count(std::uint64_t count) {
  return static_cast<std::uint32_t>(
      std::min<std::uint64_t>(count, std::numeric_limits<std::uint32_t>::max()));
}

void AxesToProto(const Machine& machine, v1::Machine& message) {
  for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
    if (!machine.axes[axis]) continue;
    v1::AxisLimits& limits = AxisOf(message, axis);
    const auto set = [&](void (v1::AxisLimits::*setter)(double), const Vec& values) {
      if (std::isfinite(values[axis])) (limits.*setter)(values[axis]);
    };
    set(&v1::AxisLimits::set_max_velocity, machine.axis_velocity);
    set(&v1::AxisLimits::set_max_acceleration, machine.axis_acceleration);
    set(&v1::AxisLimits::set_max_jerk, machine.axis_jerk);
    set(&v1::AxisLimits::set_max_velocity_step, machine.axis_velocity_step);
    set(&v1::AxisLimits::set_min, machine.travel.min);
    set(&v1::AxisLimits::set_max, machine.travel.max);
  }
}

void RestartToProto(const RestartPoint& point, v1::RestartPoint& message) {
  message.set_source(point.source);
  ToProto(point.state, *message.mutable_state());
  ToProto(point.state.shift, *message.mutable_shift());
  for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
    if (point.placed_axes[axis]) message.add_placed_axes(EnumToProto<v1::Axis>(axis));
  }
}

void TimesToProto(const TimeTotals& time, v1::Summary& message) {
  message.set_duration_s(time.duration_s);
  message.set_dwell_s(time.dwell_s);
  message.set_time_at_feed_s(time.at_feed_s);
  message.set_time_lost_to_acceleration_s(time.lost_to_acceleration_s);
  message.set_moves_below_feed(Count(time.moves_below_feed));
  message.set_moves_below_critical_length(Count(time.moves_below_critical_length));
  for (const SourceLoss& loss : time.largest_losses) {
    v1::SourceLoss& entry = *message.add_largest_losses();
    entry.set_source(loss.source);
    entry.set_lost_s(loss.lost_s);
  }
  for (const LayerTime& layer : time.layers) {
    v1::LayerTime& entry = *message.add_layers();
    entry.set_source(layer.source);
    entry.set_duration_s(layer.duration_s);
  }
  for (const FeatureTime& feature : time.features) {
    v1::FeatureTime& entry = *message.add_features();
    entry.set_name(feature.name);
    entry.set_duration_s(feature.duration_s);
  }
}

}  // namespace

void ToProto(const Summary& summary, v1::Summary& message) {
  const PathTotals& path = summary.path;
  message.set_moves(Count(path.moves));
  message.set_length_mm(path.length_mm);
  message.set_extrusion_mm(path.extrusion_mm);
  ToProto(path.start, *message.mutable_start());
  ToProto(path.end, *message.mutable_end());
  ToProto(path.bounds.min, *message.mutable_bounds()->mutable_min());
  ToProto(path.bounds.max, *message.mutable_bounds()->mutable_max());
  message.set_waits(Count(path.waits));
  for (std::size_t axis = 0; axis < kAxisCount; ++axis) {
    if (path.axes[axis]) message.add_axes(EnumToProto<v1::Axis>(axis));
  }
  message.set_machine(summary.machine_name);
  message.set_format(EnumToProto<v1::Format>(summary.format));
  if (summary.dialect) message.set_dialect(std::string(NameOf(*summary.dialect)));
  if (summary.target) message.set_target(std::string(NameOf(*summary.target)));
  if (summary.restart) RestartToProto(*summary.restart, *message.mutable_restart());
  message.set_timing(EnumToProto<v1::Timing>(summary.timing));
  TimesToProto(summary.time, message);
  message.set_start_time_s(summary.start_time_s);
  message.set_name(summary.name);
  message.set_flags_used(path.flags_used);
  message.set_end_flags(path.end_flags);
  if (summary.pocket) ToProto(*summary.pocket, message);
  if (const std::optional<EndState>& state = summary.end_state) {
    ToProto(state->setup, *message.mutable_end_state()->mutable_setup());
    message.mutable_end_state()->set_modes(state->modes);
    message.mutable_end_state()->set_tool(state->tool);
  }
}

void ToProto(const Machine& machine, v1::Machine& message) {
  message.set_name(machine.name);
  if (machine.dialect) message.set_dialect(std::string(NameOf(*machine.dialect)));
  if (std::isfinite(machine.max_velocity)) message.set_max_velocity(machine.max_velocity);
  if (std::isfinite(machine.max_acceleration)) {
    message.set_max_acceleration(machine.max_acceleration);
  }
  AxesToProto(machine, message);
  message.set_require_homing(machine.requires_homing);
  message.set_default_tolerance(machine.default_tolerance_mm);
  if (const auto& model = machine.junction_deviation) {
    v1::JunctionDeviation& out = *message.mutable_junction_deviation();
    out.set_square_corner_velocity(model->square_corner_velocity);
    out.set_extruder_corner_velocity(model->extruder_corner_velocity);
    out.set_minimum_cruise_ratio(model->minimum_cruise_ratio);
  }
  if (const auto& retraction = machine.firmware_retraction) {
    message.mutable_firmware_retraction()->set_length(retraction->length);
    message.mutable_firmware_retraction()->set_velocity(retraction->velocity);
  }
}

void ToProto(const std::vector<Diagnostic>& diagnostics,
             google::protobuf::RepeatedPtrField<v1::Diagnostic>& messages) {
  for (const Diagnostic& diagnostic : diagnostics) {
    v1::Diagnostic& message = *messages.Add();
    message.set_severity(EnumToProto<v1::Severity>(diagnostic.severity));
    message.set_code(std::string(diagnostic.code));
    message.set_source(diagnostic.source);
    message.set_message(diagnostic.message);
    message.set_repeats(diagnostic.repeats);
    message.set_file(diagnostic.file);
    message.set_line_text(diagnostic.line_text);
  }
}

}  // namespace glidepath
