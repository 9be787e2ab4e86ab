#include "planner/output/segments/segment_output.h"

#include <algorithm>
#include <iterator>

namespace glidepath {
namespace {

// The pass writes straight into the job's timeline, and nothing is left to do.
class SegmentStream final : public OutputStream {
 public:
  explicit SegmentStream(Timeline& timeline) : timeline_(timeline) {}

  Timeline* motion() override { return &timeline_; }
  absl::StatusOr<bool> Work(bool /*pass_ended*/) override { return false; }

 private:
  Timeline& timeline_;
};

class SegmentOutput final : public Output {
 public:
  std::unique_ptr<OutputStream> NewStream(const Summary& /*summary*/,
                                          const std::vector<Diagnostic>& /*warnings*/,
                                          Timeline& timeline) const override {
    return std::make_unique<SegmentStream>(timeline);
  }
};

// How many of the first events fit in one batch.
std::size_t EventsThatFit(const std::vector<TimedEvent>& events) {
  constexpr std::size_t kMaxBytes = std::size_t{256} * 1024;
  constexpr std::size_t kOverheadBytes = 128;
  std::size_t count = 0;
  for (std::size_t bytes = 0; count < events.size() && bytes < kMaxBytes; ++count) {
    bytes += kOverheadBytes + events[count].event.text.size();
  }
  return count;
}

template <typename T>
void MoveFront(std::vector<T>& from, std::size_t count, std::vector<T>& to) {
  // The tail is short, so it is the part to copy.
  to.swap(from);
  const auto cut = to.begin() + static_cast<std::ptrdiff_t>(count);
  from.assign(std::make_move_iterator(cut), std::make_move_iterator(to.end()));
  to.erase(cut, to.end());
}

}  // namespace

OpenedOutput OpenSegments(const OutputContext& /*context*/, Diagnostics& /*diagnostics*/) {
  return std::unique_ptr<Output>(std::make_unique<SegmentOutput>());
}

bool HoldsFullBatch(const Timeline& pending, std::size_t max_segments) {
  return pending.segments.size() > max_segments ||
         EventsThatFit(pending.events) < pending.events.size();
}

void CutBatch(Timeline& pending, std::size_t max_segments, Timeline& batch) {
  std::size_t events = EventsThatFit(pending.events);
  std::size_t segments = std::min(max_segments, pending.segments.size());
  if (events < pending.events.size()) {
    const double left_out_s = pending.events[events].time_s;
    while (segments > 0 && pending.segments[segments - 1].end_time_s > left_out_s) --segments;
  }
  if (segments == max_segments && segments < pending.segments.size()) {
    const double end_s = pending.segments[segments].start_time_s;
    while (events > 0 && pending.events[events - 1].time_s >= end_s) --events;
  }
  MoveFront(pending.segments, segments, batch.segments);
  MoveFront(pending.events, events, batch.events);
}

}  // namespace glidepath
