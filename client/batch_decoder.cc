#include "client/batch_decoder.h"

#include "proto/wire/enums.h"

namespace glidepath {
namespace {

bool ApplyStarts(const v1::StartValues& starts, Vec Segment::*field, std::size_t axis,
                 std::vector<Segment>& segments) {
  if (starts.segments_size() != starts.values_size()) return false;
  for (int i = 0; i < starts.segments_size(); ++i) {
    if (starts.segments(i) >= segments.size()) return false;
    (segments[starts.segments(i)].*field)[axis] = starts.values(i);
  }
  return true;
}

bool DecodeTrack(const v1::AxisTrack& track, std::vector<Segment>& segments) {
  const bool still = track.end_positions().empty();
  const int size = still ? 0 : static_cast<int>(segments.size());
  const std::optional<Axis> known = EnumFromProto(track.axis());
  if (!known || track.end_positions_size() != size || track.end_velocities_size() != size) {
    return false;
  }
  const Axis axis = *known;
  double position = track.start_position();
  double velocity = track.start_velocity();
  int index = 0;
  for (Segment& segment : segments) {
    segment.start_position[axis] = position;
    segment.start_velocity[axis] = velocity;
    if (!still) {
      position = track.end_positions(index);
      velocity = track.end_velocities(index++);
    }
    segment.end_position[axis] = position;
    segment.end_velocity[axis] = velocity;
  }
  return ApplyStarts(track.velocity_steps(), &Segment::start_velocity, axis, segments) &&
         ApplyStarts(track.position_jumps(), &Segment::start_position, axis, segments);
}

bool DecodeColumns(const v1::SegmentBatch& batch, std::vector<Segment>& segments) {
  const int size = batch.end_times_s_size();
  if (batch.sources_size() != size || batch.kinds_size() != size ||
      (!batch.flags().empty() && batch.flags_size() != size)) {
    return false;
  }
  double time_s = batch.start_time_s();
  for (int i = 0; i < size; ++i) {
    const std::optional<MotionKind> kind = EnumFromProto(batch.kinds(i));
    if (!kind) return false;
    Segment& segment = segments.emplace_back();
    segment.source = batch.sources(i);
    segment.kind = *kind;
    segment.flags = batch.flags().empty() ? 0 : batch.flags(i);
    segment.start_time_s = time_s;
    segment.end_time_s = time_s = batch.end_times_s(i);
  }
  return true;
}

}  // namespace

absl::Status DecodeSegments(const v1::SegmentBatch& batch, std::vector<Segment>& segments) {
  segments.clear();
  bool whole = DecodeColumns(batch, segments);
  for (const v1::AxisTrack& track : batch.tracks()) whole = whole && DecodeTrack(track, segments);
  return whole ? absl::OkStatus() : absl::DataLossError("a batch's columns do not fit together");
}

}  // namespace glidepath
