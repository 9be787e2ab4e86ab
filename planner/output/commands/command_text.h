// The text that a writer is making.
#pragma once

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

#include "planner/base/decimal.h"

namespace glidepath {

class CommandText {
 public:
  // A muted text stays empty, for passes that want only a writer's state and diagnostics.
  void set_muted(bool muted) { muted_ = muted; }
  [[nodiscard]] bool muted() const { return muted_; }

  void Add(std::string_view text) {
    if (muted_) return;
    std::memcpy(Room(text.size()), text.data(), text.size());
    size_ += text.size();
  }
  void AddNumber(std::int64_t units, int decimals) {
    if (!muted_) EndAt(PrintUnits(units, decimals, Room(kMaxDecimalBytes)));
  }
  // A blank, the letter and the number.
  void AddWord(char letter, std::int64_t units, int decimals) {
    if (muted_) return;
    char* const out = Room(2 + kMaxDecimalBytes);
    out[0] = ' ';
    out[1] = letter;
    EndAt(PrintUnits(units, decimals, out + 2));
  }
  void AddLine(std::string_view text) {
    Add(text);
    Add("\n");
  }

  [[nodiscard]] std::string_view view() const { return {bytes_.data(), size_}; }
  void Clear() { size_ = 0; }

 private:
  char* Room(std::size_t bytes) {
    if (size_ + bytes >= bytes_.size()) bytes_.resize(2 * (size_ + bytes));
    return &bytes_[size_];
  }
  void EndAt(const char* end) { size_ = static_cast<std::size_t>(end - bytes_.data()); }

  std::string bytes_;
  std::size_t size_ = 0;
  bool muted_ = false;
};

}  // namespace glidepath
