// Finds the text of some of a document's lines.
#pragma once

#include <map>
#include <string>

#include "planner/read/line_reader.h"

namespace glidepath {

// The document must outlive the quoter.
class LineQuoter {
 public:
  explicit LineQuoter(const Document& document) : reader_(document, ignored_) {}

  // Call before the first step.
  void Want(Source line) { lines_[line]; }

  // Reads a bounded amount, and returns whether more is to do.
  bool Step();

  // The start of each line as printable text. It is empty for a line that cannot be read, or is so
  // long that its start would mislead.
  [[nodiscard]] const std::map<Source, std::string>& lines() const { return lines_; }
  [[nodiscard]] const absl::Status& status() const { return reader_.status(); }

 private:
  Diagnostics ignored_;  // The reader of the format has reported them.
  LineReader reader_;
  std::map<Source, std::string> lines_;
};

}  // namespace glidepath
