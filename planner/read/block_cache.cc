#include "planner/read/block_cache.h"

#include <algorithm>

namespace glidepath {

absl::StatusOr<std::size_t> BlockCache::ReadAt(std::uint64_t offset, std::span<char> buffer) const {
  constexpr std::size_t kMostBlocks = 64;
  const auto found = std::ranges::find_if(blocks_, [&](const Block& block) {
    return block.offset == offset && block.asked == buffer.size();
  });
  if (found != blocks_.end()) {
    blocks_.splice(blocks_.begin(), blocks_, found);
    return found->bytes.copy(buffer.data(), buffer.size());
  }
  absl::StatusOr<std::size_t> count = document_.ReadAt(offset, buffer);
  if (enabled_ && count.ok()) {
    bytes_unpacked_again_ += offset < position_ ? offset : offset - position_;
    if (blocks_.size() == kMostBlocks) blocks_.pop_back();
    blocks_.push_front({offset, buffer.size(), std::string(buffer.data(), *count)});
  }
  position_ = offset + count.value_or(0);
  return count;
}

}  // namespace glidepath
