#include "planner/output/commands/command_stream.h"

#include <cmath>
#include <utility>

#include "planner/output/commands/jsontoolpath/packet_writer.h"

namespace glidepath {
namespace {

// No part of an archive can be run on its own, so only its size bounds a chunk.
ChunkLimits LimitsOf(const WriterSetup& setup) {
  ChunkLimits limits = setup.options.chunks;
  if (setup.kind == OutputKind::kMakerbot) limits.seconds = kUnlimited;
  limits.with_lines = limits.with_lines && setup.kind == OutputKind::kGcode;
  return limits;
}

}  // namespace

CommandStream::CommandStream(const WriterSetup& setup, bool restarts, double duration_s,
                             std::vector<Chunk>& chunks)
    : setup_(setup),
      duration_s_(duration_s),
      translator_(setup, restarts, ignored_),
      chunker_(LimitsOf(setup), chunks),
      state_{.position = setup.start, .origin = translator_.writer().origin()} {
  if (setup.kind == OutputKind::kMakerbot) archive_.emplace().BeginMember("print.jsontoolpath");
  if (!restarts) Begin(false);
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

bool CommandStream::Work(bool is_whole) {
  constexpr int kCommandsPerCall = 256;
  for (int count = 0; count < kCommandsPerCall; ++count) {
    const TimedOperation* const timed = clock_.Front();
    if (timed != nullptr) {
      WriteNext(*timed);
    } else if (is_whole && !std::exchange(ended_, true)) {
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
    const std::uint32_t checksum = archive_->EndMember();
    archive_->BeginMember("meta.json");
    archive_->Add(MetaJson(dynamic_cast<const PacketWriter&>(translator_.writer()).totals(),
                           setup_.options, duration_s_, checksum));
    archive_->EndMember();
    archive_->Finish();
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
