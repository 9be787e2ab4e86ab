#include "planner/output/commands/command_stream.h"

#include <algorithm>
#include <cmath>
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

CommandStream::CommandStream(const WriterSetup& setup, std::unique_ptr<CommandArchive> archive,
                             const Summary& summary, std::vector<Chunk>& chunks)
    : setup_(setup),
      duration_s_(summary.time.duration_s),
      translator_(setup, summary.restart.has_value(), ignored_),
      chunker_(setup.options.chunks, chunks),
      state_{.position = setup.start, .origin = translator_.writer().origin()},
      archive_(std::move(archive)) {
  if (!summary.restart) Begin(false);
}

void CommandStream::Skip(const Operation& operation) {
  translator_.Skip(operation);
  state_.Apply(operation);
}

void CommandStream::Begin(bool restarts) {
  state_.origin = translator_.writer().origin();
  translator_.Begin(restarts, /*muted=*/false);
  Deliver(0, 0);
}

absl::StatusOr<bool> CommandStream::Work(bool pass_ended) {
  constexpr int kCommandsPerCall = 256;
  for (int count = 0; count < kCommandsPerCall; ++count) {
    const TimedOperation* const timed = clock_.Front();
    if (timed != nullptr) {
      WriteNext(*timed);
    } else if (pass_ended && !std::exchange(ended_, true)) {
      End();
    } else {
      return count > 0;
    }
  }
  return true;
}

void CommandStream::WriteNext(const TimedOperation& timed) {
  const Operation& operation = timed.operation;
  const auto* const move = std::get_if<Move>(&operation.action);
  if (move != nullptr && move->arc) {
    if (!pieces_) pieces_.emplace(*move, translator_.writer().arc_rules());
    const double piece_s = (timed.end_s - timed.start_s) / static_cast<double>(pieces_->count());
    const double start_s = timed.start_s + piece_s * static_cast<double>(pieces_done_);
    Operation piece = operation;
    piece.action = (*pieces_)[pieces_done_++];
    const bool is_last = pieces_done_ == pieces_->count();
    WriteProgress(start_s);
    translator_.Write(piece, is_last && timed.is_planned);
    Deliver(operation.source, is_last ? timed.end_s : std::min(timed.end_s, start_s + piece_s));
    state_.Apply(piece);
    if (!is_last) return;
    pieces_.reset();
    pieces_done_ = 0;
  } else if (std::holds_alternative<Layer>(operation.action)) {
    // A chunk lies within one layer.
    if (!archive_) chunker_.Cut();
    state_.Apply(operation);
    translator_.Write(operation, timed.is_planned);
    Deliver(operation.source, timed.end_s);
  } else {
    if (timed.end_s > timed.start_s) WriteProgress(timed.start_s);
    translator_.Write(operation, timed.is_planned);
    Deliver(operation.source, timed.end_s);
    state_.Apply(operation);
    if (move == nullptr) state_.origin = translator_.writer().origin();
  }
  clock_.Pop();
}

void CommandStream::WriteProgress(double time_s) {
  if (!setup_.options.progress) return;
  const std::pair progress(
      time_s < duration_s_ ? static_cast<int>(100 * time_s / duration_s_) : 100,
      static_cast<std::int64_t>(std::ceil(std::max(0.0, duration_s_ - time_s) / 60)));
  if (std::exchange(progress_, progress) != progress)
    translator_.writer().WriteProgress(progress.first, progress.second);
}

void CommandStream::End() {
  WriteProgress(duration_s_);
  translator_.writer().End();
  Deliver(0, duration_s_);
  if (archive_) {
    archive_->Finish(translator_.writer(), duration_s_);
    DeliverArchive(duration_s_);
  }
  chunker_.Finish();
}

void CommandStream::Deliver(Source source, double end_s) {
  Writer& writer = translator_.writer();
  if (archive_) {
    archive_->Add(writer.text().view());
    if (!archive_->output().empty()) DeliverArchive(end_s);
  } else {
    chunker_.Add(writer.text().view(), source, end_s, state_);
  }
  writer.text().Clear();
  if (state_.modes != writer.modes()) state_.modes = writer.modes();
}

void CommandStream::DeliverArchive(double end_s) {
  std::string& packed = archive_->output();
  for (std::size_t at = 0; at < packed.size(); at += ChunkLimits::kLeastBytes) {
    chunker_.Add(std::string_view{packed}.substr(at, ChunkLimits::kLeastBytes), 0, end_s, state_);
  }
  packed.clear();
}

}  // namespace glidepath
