#include "planner/read/container/unpacker.h"

#include <fmt/core.h>

#include <algorithm>

namespace glidepath {

absl::Status Damaged(std::string_view container, std::string_view cause) {
  return absl::DataLossError(
      fmt::format("the {} cannot be unpacked: {}; pack it again", container, cause));
}

absl::Status TooLargeUnpacked() {
  return absl::OutOfRangeError(
      fmt::format("the document unpacks to more than {} bytes", kMaxUnpackedBytes));
}

absl::StatusOr<std::size_t> UnpackedDocument::ReadAt(std::uint64_t offset,
                                                     std::span<char> buffer) const {
  if (!unpacker_ || offset < position_) {
    unpacker_.reset();
    absl::StatusOr<std::unique_ptr<Unpacker>> opened = open_();
    if (!opened.ok()) return opened.status();
    unpacker_ = *std::move(opened);
    position_ = 0;
  }
  std::size_t filled = 0;
  while (filled < buffer.size()) {
    const bool skips = position_ < offset;
    const absl::StatusOr<std::size_t> count = unpacker_->Read(
        skips ? buffer.first(std::min<std::uint64_t>(buffer.size(), offset - position_))
              : buffer.subspan(filled));
    if (!count.ok()) {
      unpacker_.reset();
      return count.status();
    }
    if (*count == 0) break;
    position_ += *count;
    if (position_ > kMaxUnpackedBytes) return TooLargeUnpacked();
    if (!skips) filled += *count;
  }
  return filled;
}

}  // namespace glidepath
