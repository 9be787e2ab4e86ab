// A packed document, unpacked as it is read.
#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string_view>

#include "planner/base/document.h"

namespace glidepath {

inline constexpr std::uint64_t kMaxUnpackedBytes = std::uint64_t{2} << 30U;

class Unpacker {
 public:
  Unpacker() = default;
  Unpacker(const Unpacker&) = delete;
  Unpacker& operator=(const Unpacker&) = delete;
  virtual ~Unpacker() = default;

  // Gives some of the next bytes, and 0 only at the end. `buffer` is not empty.
  virtual absl::StatusOr<std::size_t> Read(std::span<char> buffer) = 0;
};

// The status that says that the document itself is at fault, and not the reading of it.
absl::Status Damaged(std::string_view container, std::string_view cause);
absl::Status TooLargeUnpacked();

// Reading on from the last place is quick, and going back starts again. Not thread-safe.
class UnpackedDocument final : public Document {
 public:
  using Open = std::function<absl::StatusOr<std::unique_ptr<Unpacker>>()>;

  explicit UnpackedDocument(Open open) : open_(std::move(open)) {}

  [[nodiscard]] std::optional<std::uint64_t> size() const override { return std::nullopt; }
  [[nodiscard]] absl::StatusOr<std::size_t> ReadAt(std::uint64_t offset,
                                                   std::span<char> buffer) const override;

 private:
  Open open_;
  mutable std::unique_ptr<Unpacker> unpacker_;
  mutable std::uint64_t position_ = 0;
};

}  // namespace glidepath
