#include "planner/pass.h"

#include <utility>

namespace glidepath {

Pass::Pass(const Input& input, const PathOptions& options, Depth depth, Timeline& timeline,
           Diagnostics& diagnostics)
    : depth_(depth),
      diagnostics_(diagnostics),
      reader_(input.open(diagnostics)),
      validator_(input.machine, input.start, diagnostics),
      timeline_(timeline),
      sequencer_(input.machine, input.start, options,
                 depth == Depth::kSegments ? &timeline_ : nullptr),
      summary_{.format = input.format,
               .dialect = input.dialect,
               .machine_name = input.machine.name,
               .timing = ChooseTiming(input.machine, options),
               .path = {},
               .time = {}} {}

absl::StatusOr<bool> Pass::Step() {
  constexpr int kUnitsPerStep = 256;
  constexpr std::size_t kSegmentsPerStep = 256;
  const std::size_t enough_segments = timeline_.segments.size() + kSegmentsPerStep;
  for (int unit = 0; unit < kUnitsPerStep && timeline_.segments.size() < enough_segments; ++unit) {
    if (planning() && sequencer_.Work()) continue;
    if (next_ < batch_.size()) {
      Operation& operation = batch_[next_++];
      if (validator_.Admit(operation) && planning()) sequencer_.Add(operation);
    } else if (more_to_read_ && !diagnostics_.full()) {
      if (absl::Status status = ReadBatch(); !status.ok()) return status;
      break;
    } else if (!std::exchange(stopped_, true)) {
      validator_.Finish();
      if (planning()) sequencer_.Stop();
    } else {
      summary_.path = validator_.totals();
      summary_.time = sequencer_.Finish();
      return false;
    }
  }
  return true;
}

absl::Status Pass::ReadBatch() {
  batch_.clear();
  next_ = 0;
  const absl::StatusOr<bool> more = reader_->Read(batch_);
  more_to_read_ = more.value_or(false);
  return more.status();
}

}  // namespace glidepath
