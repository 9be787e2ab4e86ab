// Finds, in the first pass, what the target cannot do. It writes nothing.
#pragma once

#include <cstdint>
#include <string>

#include "planner/model/operation_sink.h"
#include "planner/model/summary.h"
#include "planner/output/commands/translator.h"

namespace glidepath {

class CommandCheck final : public OperationSink {
 public:
  static constexpr std::uint64_t kMaxCommands = 200'000'000;

  // Cutting arcs may add `most_chords` commands. The setup and the diagnostics must outlive the
  // check.
  CommandCheck(const WriterSetup& setup, bool restarts, double most_chords,
               Diagnostics& diagnostics);

  void Skip(const Operation& operation) override { translator_.Skip(operation); }
  void EndSkipping() override;
  void Add(const Operation& operation, bool is_planned) override;

  // Call once, after the last operation.
  void Finish();

  // Adds what only a writer knows.
  void Describe(RestartPoint& point) const;

 private:
  Translator translator_;
  Diagnostics& diagnostics_;
  std::uint64_t most_commands_;
  std::uint64_t commands_ = 0;
  double chords_left_;
  std::string modes_at_restart_;
  AxisSet placed_at_restart_;
};

}  // namespace glidepath
