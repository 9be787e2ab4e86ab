// Reads a CNC program: its framing, its flow and its blocks.
#pragma once

#include <cstdint>
#include <string_view>

#include "planner/read/gcode/cnc/compact_line.h"
#include "planner/read/gcode/cnc/flow.h"
#include "planner/read/gcode/cnc/interpreter.h"
#include "planner/read/line_reader.h"
#include "planner/read/reader.h"

namespace glidepath::gcode {

class CncReader final : public Reader {
 public:
  // What lines may cost, in all, when they are read a second time or more. docs/gcode.md has the
  // prices. It is a count and not a time, so that every replica gives the same answer.
  static constexpr std::uint64_t kMaxRepeatedWork = 300'000'000;
  // A long subroutine may be called many times, so a large document is allowed more.
  static constexpr std::uint64_t kRepeatedWorkPerByte = 16;

  // The document and the diagnostics must outlive the reader.
  CncReader(const Document& document, const CncState& start, bool block_delete,
            std::uint64_t bytes_sent, Diagnostics& diagnostics)
      : lines_(document, diagnostics),
        interpreter_(start),
        flow_(lines_, interpreter_.parameters()),
        block_delete_(block_delete),
        diagnostics_(diagnostics),
        most_repeated_work_(kMaxRepeatedWork + kRepeatedWorkPerByte * bytes_sent) {}

  absl::StatusOr<bool> Read(Operations& operations) override;
  [[nodiscard]] bool loops() const override { return flow_.jump_line() > 0; }
  [[nodiscard]] std::optional<EndState> end_state() const override {
    return interpreter_.end_state();
  }

 private:
  // Returns false if there is no point in reading on.
  bool ReadLine(std::string_view text, Line& line);
  bool ReadAfterEnd(std::string_view text, Line& line);
  void Finish(Line& line);
  bool Charge(std::uint64_t work);

  LineReader lines_;
  CncInterpreter interpreter_;
  Flow flow_;
  CompactLine compact_;
  bool block_delete_;
  Diagnostics& diagnostics_;
  std::uint64_t most_repeated_work_;
  bool begun_ = false;
  bool closed_ = false;
  bool finished_ = false;
  bool warned_after_end_ = false;
  Source furthest_line_ = 0;
  std::uint64_t repeated_work_ = 0;
};

}  // namespace glidepath::gcode
