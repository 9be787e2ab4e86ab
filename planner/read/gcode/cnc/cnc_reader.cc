#include "planner/read/gcode/cnc/cnc_reader.h"

#include <span>

#include "planner/base/characters.h"
#include "planner/read/gcode/cnc/grbl_subset.h"

namespace glidepath::gcode {
namespace {

// In the time that one byte of a line takes.
constexpr std::uint64_t kLineWork = 20;
constexpr std::uint64_t kOperationWork = 25;
constexpr std::uint64_t kArcWork = 250;

std::uint64_t WorkOf(std::span<const Operation> operations) {
  std::uint64_t work = 0;
  for (const Operation& operation : operations) {
    const Move* const move = std::get_if<Move>(&operation.action);
    work += move != nullptr && !move->arc ? kOperationWork : kArcWork;
  }
  return work;
}

}  // namespace

absl::StatusOr<bool> CncReader::Read(Operations& operations) {
  std::size_t bytes = 0;
  const std::size_t enough = operations.size() + kBatchSize;
  for (std::size_t count = 0;
       count < kBatchSize && operations.size() < enough && bytes < TextStream::kBlockBytes;
       ++count) {
    const std::optional<std::string_view> text = lines_.Next();
    Line line(lines_.line(), operations, diagnostics_);
    if (!text) {
      if (!lines_.status().ok()) return lines_.status();
      Finish(line);
      return false;
    }
    bytes += text->size();
    const std::size_t before = operations.size();
    if (!ReadLine(Trimmed(*text), line)) return false;
    if (line.number() > furthest_line_) {
      furthest_line_ = line.number();
    } else if (!Charge(kLineWork + text->size() + WorkOf(std::span(operations).subspan(before)))) {
      return false;
    }
  }
  return true;
}

bool CncReader::Charge(std::uint64_t work) {
  repeated_work_ += work;
  if (repeated_work_ + lines_.seek_work() <= most_repeated_work_) return true;
  diagnostics_.Error(code::kTooLarge, flow_.jump_line(),
                     "the program repeats more than its limit of some millions of lines; check "
                     "that this loop ends");
  return false;
}

bool CncReader::ReadLine(std::string_view text, Line& line) {
  if (text.empty()) return true;
  if (closed_ || interpreter_.ended()) return ReadAfterEnd(text, line);
  const bool comments_are_closed = compact_.Assign(text);
  const std::string_view words = compact_.words();
  if (block_delete_ && compact_.is_deletable()) return true;
  if (words.starts_with('%')) {
    closed_ = std::exchange(begun_, true);
    if (closed_) Finish(line);
    return true;
  }
  const bool is_flow = words.starts_with('O');
  if (!is_flow && flow_.skipping()) return true;
  if (!comments_are_closed) {
    line.Fail(code::kSyntax, "a comment must close on its line, and cannot hold a '('");
    return !is_flow;
  }
  begun_ = begun_ || !words.empty();
  if (is_flow && interpreter_.dialect() == Dialect::kGrbl) WarnThatGrblLacks("O-words", line);
  if (is_flow) return flow_.Run(words, line);
  interpreter_.Run(compact_, line);
  return true;
}

// The rest is still read, because a container's checksum comes at its end.
bool CncReader::ReadAfterEnd(std::string_view text, Line& line) {
  // Subroutines often follow the end.
  if (loops() || !IsLetter(text.front()) || std::exchange(warned_after_end_, true)) return true;
  line.Warn(code::kIgnored, "the program has ended; this line and the rest are not run");
  return true;
}

void CncReader::Finish(Line& line) {
  if (std::exchange(finished_, true) || interpreter_.ended()) return;
  interpreter_.Finish(line);
  if (diagnostics_.has_errors() || !flow_.Finish(diagnostics_) || closed_) return;
  line.Warn(code::kMissingEnd, "the program has no M2, M30 or closing %; it may be cut short");
}

}  // namespace glidepath::gcode
