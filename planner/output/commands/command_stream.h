// The end of the pipeline for outputs that are device commands: operations in, chunks out.
#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "planner/model/operation_sink.h"
#include "planner/motion/operation_clock.h"
#include "planner/output/commands/chunker.h"
#include "planner/output/commands/translator.h"
#include "planner/output/commands/zip_stream.h"

namespace glidepath {

// Not thread-safe, but any thread may take the next step.
class CommandStream final : public OperationSink {
 public:
  // `duration_s` is the first pass's. The setup and `chunks` must outlive the stream.
  CommandStream(const WriterSetup& setup, bool restarts, double duration_s,
                std::vector<Chunk>& chunks);

  void Skip(const Operation& operation) override;
  void EndSkipping() override { Begin(true); }
  void Add(const Operation& operation, bool is_planned) override {
    clock_.Add(operation, is_planned);
  }
  std::vector<MoveEnd>* move_ends() override { return &clock_.move_ends(); }

  // Writes a bounded number of commands. `is_whole` says that no more operations will come.
  // Returns false if there was nothing to do.
  bool Work(bool is_whole);

 private:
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
  std::optional<ZipStream> archive_;
  std::optional<ArcPieces> pieces_;
  std::uint64_t pieces_done_ = 0;
  std::pair<int, std::int64_t> progress_ = {-1, -1};
  bool ended_ = false;
};

}  // namespace glidepath
