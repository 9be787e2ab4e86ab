// Cuts a document into numbered lines.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "planner/base/document.h"
#include "planner/model/diagnostics.h"
#include "planner/read/block_cache.h"
#include "planner/read/text_stream.h"

namespace glidepath {

// The document and the diagnostics must outlive the reader.
class LineReader {
 public:
  static constexpr std::size_t kMaxLineBytes = std::size_t{1024} * 1024;

  // The place where a line starts.
  struct Mark {
    std::uint64_t offset = 0;  // In the decoded text.
    Source lines_before = 0;
  };

  LineReader(const Document& document, Diagnostics& diagnostics)
      : cache_(document), stream_(cache_), diagnostics_(diagnostics) {}
  LineReader(const LineReader&) = delete;
  LineReader& operator=(const LineReader&) = delete;

  // The next line without its end, valid until the next call. Nothing comes at the end of the
  // document, after a failure to read, and after a line that is too long or is not text.
  std::optional<std::string_view> Next();

  // Some of the text after the last line, for a reader that finds the end of a line by itself.
  [[nodiscard]] std::string_view ahead() const {
    if (failed_ || wanted_offset_ || cursor_ > text_.size()) return {};
    return {text_.data() + cursor_, text_.size() - cursor_};
  }
  // Counts the first bytes of ahead(), which are one line with its end, as returned.
  void Pass(std::size_t bytes) {
    ++line_;
    last_offset_ = text_offset_ + cursor_;
    cursor_ += bytes;
  }

  // The number of the last line returned.
  [[nodiscard]] Source line() const { return line_; }
  [[nodiscard]] const absl::Status& status() const { return status_; }

  // Of the last line returned, and of the one after it.
  [[nodiscard]] Mark last_mark() const { return {last_offset_, line_ - 1}; }
  [[nodiscard]] Mark next_mark() const {
    return {text_offset_ + std::min(cursor_, text_.size()), line_};
  }
  // The next line will be the marked one. The last line returned stays valid until then.
  void Seek(const Mark& mark);
  // What seeking has cost, in the time that a reader spends on one byte.
  [[nodiscard]] std::uint64_t seek_work() const {
    return reloads_ * kReloadWork + cache_.bytes_unpacked_again();
  }

 private:
  static constexpr std::uint64_t kReloadWork = TextStream::kBlockBytes / 8;

  struct Checkpoint {
    std::uint64_t offset;  // In the decoded text.
    TextStream::Position position;
  };

  void Reload(std::uint64_t offset);
  bool Refill();
  std::optional<std::string_view> Take(std::size_t end);

  BlockCache cache_;
  TextStream stream_;
  Diagnostics& diagnostics_;
  std::string text_;
  std::uint64_t text_offset_ = 0;
  std::size_t cursor_ = 0;
  std::uint64_t last_offset_ = 0;
  std::vector<Checkpoint> checkpoints_;  // One for each block.
  std::optional<std::uint64_t> wanted_offset_;
  std::uint64_t reloads_ = 0;
  std::size_t first_zero_byte_ = std::string::npos;
  Source line_ = 0;
  bool failed_ = false;
  absl::Status status_;
};

}  // namespace glidepath
