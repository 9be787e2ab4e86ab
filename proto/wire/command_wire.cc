#include "proto/wire/command_wire.h"

#include <zlib.h>

#include <utility>

#include "proto/wire/to_proto.h"

namespace glidepath {
namespace {

void AddSettings(const std::map<int, double>& settings,
                 google::protobuf::RepeatedPtrField<v1::DeviceSetting>& messages) {
  for (const auto& [index, value] : settings) {
    v1::DeviceSetting& message = *messages.Add();
    message.set_index(index);
    message.set_value(value);
  }
}

// Takes the chunk's bytes.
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

class ChunkEncoder final : public BatchEncoder {
 public:
  bool HoldsBatch(const Timeline& pending) const override { return !pending.chunks.empty(); }

  std::optional<EncodedBatch> TakeBatch(Timeline& pending, v1::PlanEnd& totals) override {
    if (pending.chunks.empty()) return std::nullopt;
    totals.set_bytes(totals.bytes() + pending.chunks.front().bytes.size());
    thread_local v1::Chunk message;
    message.Clear();
    EncodeChunk(pending.chunks.front(), message);
    pending.chunks.erase(pending.chunks.begin());
    return EncodedBatch{v1::PlanResponse::kChunkFieldNumber, &message};
  }
};

}  // namespace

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

std::unique_ptr<BatchEncoder> NewChunkEncoder(const v1::Output& /*output*/,
                                              const Summary& /*summary*/) {
  return std::make_unique<ChunkEncoder>();
}

}  // namespace glidepath
