#include "planner/output/commands/chunker.h"

#include <algorithm>
#include <utility>

namespace glidepath {

void Chunker::Add(std::string_view text, Source source, double end_s, const MachineState& state) {
  if (open_.bytes.size() + text.size() > limits_.bytes ||
      end_s - open_.start_time_s > limits_.seconds)
    Cut();
  const double start_s = std::exchange(open_.end_time_s, end_s);
  if (text.empty()) return;
  if (open_.bytes.empty()) {
    if (closed_) chunks_.push_back(*std::exchange(closed_, std::nullopt));
    open_.state = state;
  }
  open_.bytes += text;
  if (source > 0) {
    open_.lowest_source = open_.lowest_source == 0 ? source : std::min(open_.lowest_source, source);
    open_.highest_source = std::max(open_.highest_source, source);
  }
  if (!limits_.with_lines) return;
  const auto lines = static_cast<std::size_t>(std::ranges::count(text, '\n'));
  open_.line_sources.insert(open_.line_sources.end(), lines, source);
  open_.line_times_s.insert(open_.line_times_s.end(), lines, start_s);
  open_.line_heights_mm.insert(open_.line_heights_mm.end(), lines, state.position[kZ]);
}

void Chunker::Cut() {
  if (open_.bytes.empty()) return;
  closed_ = std::move(open_);
  open_ = {.start_time_s = closed_->end_time_s, .end_time_s = closed_->end_time_s};
}

void Chunker::Finish() {
  Cut();
  if (!closed_) return;
  closed_->end_time_s = open_.end_time_s;
  chunks_.push_back(*std::exchange(closed_, std::nullopt));
}

}  // namespace glidepath
