// The text of a JSON value with some numbers, strings and lists of strings left open.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace glidepath {

// A program writes its commands alike, so the next one most often fits the pattern of the last,
// and can be compared in place of being parsed.
class JsonPattern {
 public:
  static constexpr std::size_t kMaxBytes = 2048;

  enum class Holds : std::uint8_t { kNumber, kString, kStrings };

  struct Blank {
    std::uint64_t begin = 0;  // Offsets in the document, inside any quotes or brackets.
    std::uint64_t end = 0;
    Holds holds = Holds::kNumber;
    std::size_t slot = 0;  // For the owner.
  };

  // Call Clear(), then Open() for each blank in turn while a value is parsed, and then Complete().
  void Clear() {
    text_.clear();
    blanks_.clear();
  }
  void Open(const Blank& blank) {
    if (blanks_.size() < kMaxBytes) blanks_.push_back(blank);
  }
  void Complete(std::uint64_t begin, std::string_view text) {
    if (text.size() > kMaxBytes) return;
    text_ = text;
    begin_ = begin;
    line_ends_ = 0;
    for (std::size_t blank = 0; blank <= blanks_.size(); ++blank)
      line_ends_ += static_cast<std::uint32_t>(std::ranges::count(FixedText(blank), '\n'));
  }

  [[nodiscard]] bool is_complete() const { return !text_.empty(); }
  [[nodiscard]] const std::vector<Blank>& blanks() const { return blanks_; }
  // What stands before that blank; after the last, what is left.
  [[nodiscard]] std::string_view FixedText(std::size_t blank) const {
    const std::size_t from = blank == 0 ? 0 : blanks_[blank - 1].end - begin_;
    const std::size_t to = blank == blanks_.size() ? text_.size() : blanks_[blank].begin - begin_;
    return {text_.data() + from, to - from};
  }
  // Those outside the blanks.
  [[nodiscard]] std::uint32_t line_ends() const { return line_ends_; }

 private:
  std::string text_;
  std::uint64_t begin_ = 0;
  std::vector<Blank> blanks_;
  std::uint32_t line_ends_ = 0;
};

}  // namespace glidepath
