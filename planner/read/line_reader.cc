#include "planner/read/line_reader.h"

#include <fmt/core.h>

namespace glidepath {

std::optional<std::string_view> LineReader::Next() {
  while (!failed_) {
    const std::size_t end = std::string_view(text_).find('\n', cursor_);
    if (end != std::string::npos) return Take(end);
    if (text_.size() > cursor_ + kMaxLineBytes) return Take(text_.size());
    if (!Refill()) return failed_ || text_.empty() ? std::nullopt : Take(text_.size());
  }
  return std::nullopt;
}

bool LineReader::Refill() {
  text_.erase(0, cursor_);
  cursor_ = 0;
  const absl::StatusOr<bool> appended = stream_.Append(text_);
  status_ = appended.status();
  failed_ = !appended.ok();
  first_zero_byte_ = text_.find('\0');
  return appended.value_or(false);
}

std::optional<std::string_view> LineReader::Take(std::size_t end) {
  ++line_;
  const std::string_view line(&text_[cursor_], end - cursor_);
  cursor_ = end + 1;
  if (first_zero_byte_ < end) {
    diagnostics_.Error(code::kBadEncoding, line_,
                       "a zero byte: this is not a text file, or it is damaged; export it again");
  } else if (line.size() > kMaxLineBytes) {
    diagnostics_.Error(code::kTooLarge, line_,
                       fmt::format("the line is longer than {} bytes; split it", kMaxLineBytes));
  } else {
    return line;
  }
  failed_ = true;
  return std::nullopt;
}

}  // namespace glidepath
