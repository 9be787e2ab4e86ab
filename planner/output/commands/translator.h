// Feeds a writer, under the path modes that the plan has.
#pragma once

#include <memory>

#include "planner/output/commands/writer.h"

namespace glidepath {

class Translator {
 public:
  // The setup and the diagnostics must outlive the translator.
  Translator(const WriterSetup& setup, bool restarts, Diagnostics& diagnostics);

  // For an operation before the restart point.
  void Skip(const Operation& operation);
  void Begin(bool restarts, bool muted);
  // `ends_move` is false for a move that is not planned, and for all but the last piece of an arc.
  void Write(const Operation& operation, bool ends_move);

  Writer& writer() { return *writer_; }

 private:
  void SetControl(Source source, const PathControl& control);

  const WriterSetup& setup_;
  std::unique_ptr<Writer> writer_;
  bool stops_after_moves_ = false;
};

}  // namespace glidepath
