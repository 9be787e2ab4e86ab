#include "planner/output/commands/command_check.h"

#include <fmt/core.h>

#include "planner/output/commands/zip_stream.h"

namespace glidepath {
namespace {

// More than the packets of any one operation take.
constexpr std::uint64_t kMostPacketBytes = 500;

}  // namespace

CommandCheck::CommandCheck(const WriterSetup& setup, bool restarts, double most_chords,
                           Diagnostics& diagnostics)
    : translator_(setup, restarts, diagnostics),
      diagnostics_(diagnostics),
      most_commands_(setup.kind == OutputKind::kMakerbot ? ZipStream::kMaxBytes / kMostPacketBytes
                                                         : kMaxCommands),
      chords_left_(most_chords) {
  if (!restarts) translator_.Begin(false, /*muted=*/true);
}

void CommandCheck::EndSkipping() {
  translator_.Begin(true, /*muted=*/true);
  modes_at_restart_ = translator_.writer().modes();
  placed_at_restart_ = translator_.writer().placed_axes();
}

void CommandCheck::Describe(RestartPoint& point) const {
  point.state.modes = modes_at_restart_;
  point.placed_axes = placed_at_restart_;
}

void CommandCheck::Add(const Operation& operation, bool is_planned) {
  if (commands_ > most_commands_) return;
  ++commands_;
  if (const auto* move = std::get_if<Move>(&operation.action); move != nullptr && move->arc) {
    // The pieces between these two can show nothing new.
    const ArcPieces pieces(*move, translator_.writer().arc_rules());
    Operation piece = operation;
    piece.action = pieces[0];
    if (pieces.count() > 1) translator_.Write(piece, false);
    piece.action = pieces[pieces.count() - 1];
    translator_.Write(piece, is_planned);
    commands_ += pieces.count() - 1;
    chords_left_ -= static_cast<double>(pieces.count() - 1);
    if (chords_left_ < 0) most_commands_ = std::min(most_commands_, commands_ - 1);
  } else {
    translator_.Write(operation, is_planned);
    // A long comment counts as the packets that it has the size of, with every byte escaped.
    if (const auto* event = std::get_if<Event>(&operation.action))
      commands_ += 2 * event->text.size() / kMostPacketBytes;
  }
  if (commands_ <= most_commands_) return;
  diagnostics_.Error(
      code::kTooLarge, operation.line > 0 ? operation.line : operation.source,
      fmt::format(
          "the output would have over {} commands; split the job, or raise the arc tolerance",
          most_commands_));
}

void CommandCheck::Finish() {
  translator_.writer().End();
  translator_.writer().omissions().Finish();
}

}  // namespace glidepath
