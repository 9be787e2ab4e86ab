// Reads JSON a value at a time, in flat memory, and knows its line.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "planner/model/diagnostics.h"
#include "planner/read/json/json_number.h"
#include "planner/read/json/json_pattern.h"
#include "planner/read/text_stream.h"

namespace glidepath {

// Whether it stands for itself between quotes.
inline bool IsPlainInString(char c) {
  return c != '"' && c != '\\' && static_cast<unsigned char>(c) >= ' ';
}

// The libraries either build a tree or cannot pause, and a job must be read in short steps.
// After the first fault every function returns false. Text that is returned lasts until the next
// call. The document must outlive the reader.
class JsonReader {
 public:
  static constexpr std::uint64_t kMaxItemBytes = std::uint64_t{4} << 20U;
  static constexpr int kMaxDepth = 64;

  enum class Kind : std::uint8_t { kArray, kObject, kString, kNumber, kBool, kNull, kOther };

  JsonReader(const Document& document, bool allows_comments)
      : stream_(document), allows_comments_(allows_comments) {}

  // What the next value is.
  Kind Peek();

  // Enters an array or object. Each Next function returns false, having left it, at its end.
  bool Enter(Kind kind);
  bool NextElement() { return Next(']'); }
  bool NextKey(std::string_view& key);

  bool ReadString(std::string_view& text);
  bool ReadNumber(JsonNumber& number);
  bool ReadBool(bool& value);
  bool SkipValue();
  // Checks that nothing follows the outermost value.
  bool Finish();

  // What a value has in one of a pattern's blanks.
  struct Filling {
    JsonNumber number;
    std::string_view text;
  };

  // Gives the pattern the text of the value that has just been read, if that is still at hand.
  void CompletePattern(std::uint64_t begin, JsonPattern& pattern) const;
  // After Peek(), reads the value if it fits the pattern. If not, nothing is read or failed.
  bool ReadLike(const JsonPattern& pattern, std::vector<Filling>& fillings);

  // From here, up to kMaxItemBytes may be read until the next call.
  void BeginItem() { item_start_ = consumed_ + at_; }
  [[nodiscard]] std::uint64_t bytes_read() const { return consumed_ + at_; }

  bool Fail(std::string_view code, std::string message);
  // Fails with "expected `what`" and the text that is there instead.
  bool FailExpecting(std::string_view what);

  [[nodiscard]] Source line() const { return line_; }
  [[nodiscard]] bool failed() const { return failed_; }
  // If failed(), either the status or the fault tells why.
  [[nodiscard]] const absl::Status& status() const { return status_; }
  [[nodiscard]] const Diagnostic& fault() const { return fault_; }

 private:
  // Skips blanks and comments, and returns the next character, or 0 at the end.
  char Look() {
    const char next = text_[at_];
    return next > ' ' && next != '/' && at_ < safe_end_ ? next : LookFurther();
  }
  char LookFurther();
  bool SkipComment();
  bool Refill();
  bool Next(char closer);
  bool ReadEscapedString(std::string_view& text);
  bool ReadEscape();
  bool TakeWord(std::string_view word);

  TextStream stream_;
  bool allows_comments_;
  std::string text_;
  std::size_t at_ = 0;
  std::size_t safe_end_ = 0;  // A number or a word that starts before this is whole in text_.
  std::uint64_t consumed_ = 0;
  std::uint64_t item_start_ = 0;
  bool exhausted_ = false;
  bool just_entered_ = false;
  std::string scratch_;
  Source line_ = 1;
  bool failed_ = false;
  absl::Status status_;
  Diagnostic fault_;
};

}  // namespace glidepath
