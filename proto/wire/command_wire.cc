#include "proto/wire/command_wire.h"

#include <zlib.h>

#include <algorithm>

#include "proto/wire/from_proto.h"
#include "proto/wire/to_proto.h"

namespace glidepath {
namespace {

template <typename Output>
void ReadShared(const Output& message, CommandOptions& options) {
  if (message.has_arc_tolerance_mm()) options.arc_tolerance_mm = message.arc_tolerance_mm();
  const v1::ChunkOptions& chunks = message.chunks();
  if (chunks.max_bytes() > 0) options.chunks.bytes = chunks.max_bytes();
  if (chunks.has_max_seconds()) options.chunks.seconds = chunks.max_seconds();
  options.chunks.with_lines = chunks.with_lines();
}

void AddSettings(const std::map<int, double>& settings,
                 google::protobuf::RepeatedPtrField<v1::DeviceSetting>& messages) {
  for (const auto& [index, value] : settings) {
    v1::DeviceSetting& message = *messages.Add();
    message.set_index(index);
    message.set_value(value);
  }
}

}  // namespace

absl::Status ReadCommandOutput(const v1::Output& message, OutputOptions& output) {
  CommandOptions& options = output.commands;
  if (message.has_gcode()) {
    output.kind = OutputKind::kGcode;
    ReadShared(message.gcode(), options);
    options.progress = message.gcode().progress();
    options.cut_arcs = message.gcode().cut_arcs();
    return ReadDialect(message.gcode().target(), options.target);
  }
  if (message.has_report()) {
    output.kind = OutputKind::kReport;
    output.title = message.report().title();
  }
  if (!message.has_jsontoolpath() && !message.has_makerbot()) return absl::OkStatus();
  output.kind = message.has_makerbot() ? OutputKind::kMakerbot : OutputKind::kJsonToolpath;
  const v1::MakerbotOutput& archive = message.makerbot();
  const v1::JsonToolpathOutput& toolpath =
      message.has_makerbot() ? archive.toolpath() : message.jsontoolpath();
  ReadShared(toolpath, options);
  if (toolpath.version() != 0)
    options.jsontoolpath_version = static_cast<int>(std::min(toolpath.version(), 99U));
  options.archive = {.bot_type = archive.bot_type(),
                     .tool_types = {archive.tool_types().begin(), archive.tool_types().end()},
                     .materials = {archive.materials().begin(), archive.materials().end()}};
  return absl::OkStatus();
}

std::optional<Restart> ReadRestart(const v1::Restart& message) {
  if (message.has_source())
    return Restart{Restart::By::kSource, static_cast<double>(message.source())};
  if (message.has_layer())
    return Restart{Restart::By::kLayer, static_cast<double>(message.layer())};
  if (message.has_time_s()) return Restart{Restart::By::kTime, message.time_s()};
  return std::nullopt;
}

void ToProto(const MachineState& state, v1::MachineState& message) {
  ToProto(state.position, *message.mutable_position());
  ToProto(state.position - state.origin, *message.mutable_work_position());
  message.set_feed(state.feed);
  message.set_tool(state.tool);
  AddSettings(state.tool_heaters, *message.mutable_tool_heaters());
  message.set_bed_heater(state.bed_heater);
  message.set_chamber_heater(state.chamber_heater);
  AddSettings(state.fans, *message.mutable_fans());
  message.set_spindle_rpm(state.spindle_rpm + 0.0);
  message.set_spindle_direction(state.spindle_direction);
  message.set_mist(state.mist);
  message.set_flood(state.flood);
  message.set_flags(state.flags);
  if (state.acceleration != kUnlimited) message.set_acceleration(state.acceleration);
  message.set_modes(state.modes);
  message.set_layer(state.layer);
}

void EncodeChunk(Chunk& chunk, v1::Chunk& message) {
  message.set_crc32(static_cast<std::uint32_t>(
      crc32_z(0, reinterpret_cast<const Bytef*>(chunk.bytes.data()), chunk.bytes.size())));
  message.set_data(std::move(chunk.bytes));
  message.set_start_time_s(chunk.start_time_s);
  message.set_duration_s(chunk.end_time_s - chunk.start_time_s);
  message.set_first_source(chunk.lowest_source);
  message.set_last_source(chunk.highest_source);
  message.set_layer(chunk.state.layer);
  ToProto(chunk.state, *message.mutable_state());
  message.mutable_line_sources()->Add(chunk.line_sources.begin(), chunk.line_sources.end());
  message.mutable_line_times_s()->Add(chunk.line_times_s.begin(), chunk.line_times_s.end());
  message.mutable_line_heights_mm()->Add(chunk.line_heights_mm.begin(),
                                         chunk.line_heights_mm.end());
}

}  // namespace glidepath
