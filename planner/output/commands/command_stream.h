// The second pass of the outputs that are device commands. Each operation waits until planning has
// timed it, and then goes to the writer. The text is cut into chunks, or first packed in an
// archive.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "planner/model/operation_sink.h"
#include "planner/motion/operation_clock.h"
#include "planner/output/commands/writer.h"
#include "planner/output/output.h"

namespace glidepath {

// Cuts commands into chunks. One ends before the command that would take it past a limit. So one
// passes a limit only if a single command does.
class Chunker {
 public:
  // `chunks` must outlive the chunker.
  Chunker(const ChunkLimits& limits, std::vector<Chunk>& chunks)
      : limits_(limits), chunks_(chunks) {}

  // `text` is one command, with any that prepare for it. `state` is the machine's before it.
  void Add(std::string_view text, Source source, double end_s, const MachineState& state);
  // Ends the open chunk, if it has any text.
  void Cut();
  // Call once, after the last command.
  void Finish();

 private:
  ChunkLimits limits_;
  std::vector<Chunk>& chunks_;
  Chunk open_;
  std::optional<Chunk> closed_;  // Held back, since the time of commands with no text may follow.
};

// A container for the commands, which is written front to back.
class CommandArchive {
 public:
  virtual ~CommandArchive() = default;

  virtual void Add(std::string_view commands) = 0;
  // Called once, with the writer that has made all the commands.
  virtual void Finish(const Writer& writer, double duration_s) = 0;
  // What has been packed; the caller removes what it has used.
  virtual std::string& output() = 0;
};

class CommandStream final : public OutputStream, private OperationSink {
 public:
  // `archive` is null for plain commands. The setup and `chunks` must outlive the stream.
  CommandStream(const WriterSetup& setup, std::unique_ptr<CommandArchive> archive,
                const Summary& summary, std::vector<Chunk>& chunks);

  OperationSink* operations() override { return this; }
  absl::StatusOr<bool> Work(bool pass_ended) override;

 private:
  void Skip(const Operation& operation) override;
  void EndSkipping() override { Begin(true); }
  void Add(const Operation& operation, bool is_planned) override {
    clock_.Add(operation, is_planned);
  }
  std::vector<MoveEnd>* move_ends() override { return &clock_.move_ends(); }

  void Begin(bool restarts);
  void WriteNext(const TimedOperation& timed);
  void WriteProgress(double time_s);
  void End();
  // Passes on what the writer has made.
  void Deliver(Source source, double end_s);
  void DeliverArchive(double end_s);

  const WriterSetup& setup_;
  double duration_s_;
  Diagnostics ignored_;  // The first pass has reported them.
  Translator translator_;
  OperationClock clock_;
  Chunker chunker_;
  MachineState state_;
  std::unique_ptr<CommandArchive> archive_;
  std::optional<ArcPieces> pieces_;
  std::uint64_t pieces_done_ = 0;
  std::pair<int, std::int64_t> progress_ = {-1, -1};  // The last percent and minutes written.
  bool ended_ = false;
};

}  // namespace glidepath
