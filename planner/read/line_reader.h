// Cuts a document into numbered lines.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "planner/model/diagnostics.h"
#include "planner/model/document.h"
#include "planner/read/text_stream.h"

namespace glidepath {

// The document and the diagnostics must outlive the reader.
class LineReader {
 public:
  static constexpr std::size_t kMaxLineBytes = std::size_t{1024} * 1024;

  LineReader(const Document& document, Diagnostics& diagnostics)
      : stream_(document), diagnostics_(diagnostics) {}

  // The next line without its end, valid until the next call. Nothing comes at the end of the
  // document, after a failure to read, and after a line that is too long or is not text.
  std::optional<std::string_view> Next();

  // The number of the last line returned.
  [[nodiscard]] Source line() const { return line_; }
  [[nodiscard]] const absl::Status& status() const { return status_; }

 private:
  bool Refill();
  std::optional<std::string_view> Take(std::size_t end);

  TextStream stream_;
  Diagnostics& diagnostics_;
  std::string text_;
  std::size_t cursor_ = 0;
  std::size_t first_zero_byte_ = std::string::npos;
  Source line_ = 0;
  bool failed_ = false;
  absl::Status status_;
};

}  // namespace glidepath
