// Keeps the latest blocks of a packed document, for a reader that jumps about in it.
#pragma once

#include <cstdint>
#include <list>
#include <string>

#include "planner/base/document.h"

namespace glidepath {

// Going back in a packed document means unpacking it again from its start. Not thread-safe.
class BlockCache final : public Document {
 public:
  // The document must outlive the cache.
  explicit BlockCache(const Document& document) : document_(document) {}

  // Until then, and for a document that is not packed, reads pass straight through.
  void Enable() { enabled_ = !document_.size(); }
  [[nodiscard]] std::uint64_t bytes_unpacked_again() const { return bytes_unpacked_again_; }

  [[nodiscard]] std::optional<std::uint64_t> size() const override { return document_.size(); }
  [[nodiscard]] absl::StatusOr<std::size_t> ReadAt(std::uint64_t offset,
                                                   std::span<char> buffer) const override;

 private:
  struct Block {
    std::uint64_t offset;
    std::size_t asked;
    std::string bytes;
  };

  const Document& document_;
  bool enabled_ = false;
  mutable std::list<Block> blocks_;  // The latest first.
  mutable std::uint64_t position_ = 0;
  mutable std::uint64_t bytes_unpacked_again_ = 0;
};

}  // namespace glidepath
