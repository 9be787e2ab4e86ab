#include "planner/read/dxf/groups.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cstdint>
#include <string>

#include "planner/base/characters.h"
#include "planner/base/text.h"
#include "planner/read/line_reader.h"

namespace glidepath::dxf {
namespace {

class TextGroupReader final : public GroupReader {
 public:
  TextGroupReader(const Document& document, Diagnostics& diagnostics)
      : lines_(document, diagnostics), diagnostics_(diagnostics) {}

  std::optional<Group> Next() override {
    std::optional<std::string_view> line = lines_.Next();
    if (!line) return std::nullopt;
    const std::string_view text = Trimmed(*line);
    // An empty line counts as a group, so that a long run of them is read in bounded steps.
    if (text.empty()) return Group{group::kComment, *line};
    int code = 0;
    const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), code);
    if (error != std::errc() || end != text.data() + text.size()) {
      diagnostics_.Error(code::kSyntax, lines_.line(),
                         fmt::format("{} is not a group code, so this is not DXF or a line is "
                                     "lost or added; export it again",
                                     Quoted(text)));
      return std::nullopt;
    }
    line = lines_.Next();
    return line ? std::optional(Group{code, *line}) : std::nullopt;
  }

  [[nodiscard]] Source line() const override { return lines_.line(); }
  [[nodiscard]] const absl::Status& status() const override { return lines_.status(); }

 private:
  LineReader lines_;
  Diagnostics& diagnostics_;
};

constexpr std::string_view kAfterTitle("\r\n\x1a\0", 4);
constexpr std::size_t kMaxGroupBytes = std::size_t{64} * 1024;

enum class Type : std::uint8_t { kText, kChunk, kReal, kInteger };

struct CodeRange {
  int first;
  int last;
  Type type;
  std::size_t bytes = 0;
};

// A code in no range has a value of unknown size, so nothing after it can be read.
constexpr auto kRanges = std::to_array<CodeRange>({
    {0, 9, Type::kText},
    {10, 59, Type::kReal, 8},
    {60, 79, Type::kInteger, 2},
    {90, 99, Type::kInteger, 4},
    {100, 109, Type::kText},
    {110, 149, Type::kReal, 8},
    {160, 169, Type::kInteger, 8},
    {170, 179, Type::kInteger, 2},
    {210, 239, Type::kReal, 8},
    {270, 289, Type::kInteger, 2},
    {290, 299, Type::kInteger, 1},
    {300, 309, Type::kText},
    {310, 319, Type::kChunk},
    {320, 369, Type::kText},
    {370, 389, Type::kInteger, 2},
    {390, 399, Type::kText},
    {400, 409, Type::kInteger, 2},
    {410, 419, Type::kText},
    {420, 429, Type::kInteger, 4},
    {430, 439, Type::kText},
    {440, 459, Type::kInteger, 4},
    {460, 469, Type::kReal, 8},
    {470, 481, Type::kText},
    {999, 1003, Type::kText},
    {1004, 1004, Type::kChunk},
    {1005, 1009, Type::kText},
    {1010, 1059, Type::kReal, 8},
    {1060, 1070, Type::kInteger, 2},
    {1071, 1071, Type::kInteger, 4},
});

class BinaryGroupReader final : public GroupReader {
 public:
  BinaryGroupReader(const Document& document, Diagnostics& diagnostics)
      : document_(document), diagnostics_(diagnostics) {}

  std::optional<Group> Next() override {
    if (!Refill() || (line_ == 0 && !ReadTitle()) || rest_.empty()) return std::nullopt;
    line_ += 2;
    // Up to R12 a code is one byte, or this and two more.
    constexpr std::int64_t kLongCodeMark = 255;
    std::int64_t code = TakeInteger(has_short_codes_ ? 1 : 2) & (has_short_codes_ ? 0xff : 0xffff);
    if (has_short_codes_ && code == kLongCodeMark) code = TakeInteger(2);
    const auto* range = std::ranges::find_if(kRanges, [code](const CodeRange& candidate) {
      return code >= candidate.first && code <= candidate.last;
    });
    if (range == kRanges.end())
      return Fail(fmt::format("{} is not a group code, so the drawing is damaged", code));
    const std::string_view value = TakeValue(*range);
    if (is_cut_short_) return Fail(fmt::format("group {} has no end, so it is cut short", code));
    return Group{static_cast<int>(code), value};
  }

  [[nodiscard]] Source line() const override { return line_; }
  [[nodiscard]] const absl::Status& status() const override { return status_; }

 private:
  // Afterwards the next group is whole in `rest_`, if it is whole at all.
  bool Refill() {
    if (rest_.size() >= kMaxGroupBytes || is_at_end_) return true;
    buffer_.erase(0, buffer_.size() - rest_.size());
    const std::size_t kept = buffer_.size();
    buffer_.resize(kept + 2 * kMaxGroupBytes);
    const absl::StatusOr<std::size_t> count =
        document_.ReadAt(offset_, std::span(buffer_).subspan(kept));
    status_ = count.status();
    is_at_end_ = count.value_or(0) < 2 * kMaxGroupBytes;
    offset_ += count.value_or(0);
    buffer_.resize(kept + count.value_or(0));
    rest_ = buffer_;
    return count.ok();
  }

  bool ReadTitle() {
    if (Take(kBinaryTitle.size()) != kBinaryTitle || Take(kAfterTitle.size()) != kAfterTitle) {
      Fail("this is binary DXF that has been changed as text");
      return false;
    }
    has_short_codes_ = rest_.size() > 1 && rest_[1] != '\0';  // The first code is 0.
    return true;
  }

  std::string_view Take(std::size_t bytes) {
    is_cut_short_ = is_cut_short_ || bytes > rest_.size();
    const std::string_view taken = rest_.substr(0, bytes);
    rest_.remove_prefix(taken.size());
    return taken;
  }

  // Signed, with the low byte first.
  std::int64_t TakeInteger(std::size_t bytes) {
    std::uint64_t bits = 0;
    for (const char byte : Take(bytes))
      bits = bits >> 8 | std::uint64_t{static_cast<unsigned char>(byte)} << 56;
    return static_cast<std::int64_t>(bits) >> (64 - 8 * bytes);
  }

  std::string_view TakeValue(const CodeRange& range) {
    if (range.type == Type::kChunk) return Take(TakeInteger(1) & 0xff);
    if (range.type == Type::kText) {
      const std::string_view text = Take(rest_.substr(0, kMaxGroupBytes / 2).find('\0'));
      Take(1);
      return text;
    }
    const std::int64_t bits = TakeInteger(range.bytes);
    number_ = range.type == Type::kReal ? fmt::format("{}", std::bit_cast<double>(bits))
                                        : fmt::format("{}", bits);
    return number_;
  }

  std::nullopt_t Fail(const std::string& cause) {
    diagnostics_.Error(code::kSyntax, std::max<Source>(line_, 1),
                       cause + "; copy or export it again");
    return std::nullopt;
  }

  const Document& document_;
  Diagnostics& diagnostics_;
  std::string buffer_;
  std::string_view rest_;  // The end of the buffer.
  std::uint64_t offset_ = 0;
  std::string number_;
  Source line_ = 0;
  bool has_short_codes_ = false;
  bool is_at_end_ = false;
  bool is_cut_short_ = false;
  absl::Status status_;
};

}  // namespace

std::unique_ptr<GroupReader> TextGroups(const Document& document, Diagnostics& diagnostics) {
  return std::make_unique<TextGroupReader>(document, diagnostics);
}

std::unique_ptr<GroupReader> BinaryGroups(const Document& document, Diagnostics& diagnostics) {
  return std::make_unique<BinaryGroupReader>(document, diagnostics);
}

}  // namespace glidepath::dxf
