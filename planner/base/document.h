// The bytes of a job, which the pipeline reads more than once.
//
// The caller owns a Document, and it must outlive the Job that reads it. Its bytes must not change
// meanwhile. Use MemoryDocument or FileDocument, or implement the two methods for other storage.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <utility>

#include "absl/status/statusor.h"

namespace glidepath {

class Document {
 public:
  virtual ~Document() = default;

  // Not known for a document that is unpacked as it is read.
  [[nodiscard]] virtual std::optional<std::uint64_t> size() const = 0;

  // Fills `buffer` from `offset` on and returns the count, which is short only at the end.
  // DATA_LOSS means that the document is damaged, and OUT_OF_RANGE that it is too large.
  [[nodiscard]] virtual absl::StatusOr<std::size_t> ReadAt(std::uint64_t offset,
                                                           std::span<char> buffer) const = 0;
};

class MemoryDocument final : public Document {
 public:
  explicit MemoryDocument(std::string bytes) : bytes_(std::move(bytes)) {}

  [[nodiscard]] std::optional<std::uint64_t> size() const override { return bytes_.size(); }

  [[nodiscard]] absl::StatusOr<std::size_t> ReadAt(std::uint64_t offset,
                                                   std::span<char> buffer) const override {
    return offset < bytes_.size() ? bytes_.copy(buffer.data(), buffer.size(), offset) : 0;
  }

 private:
  std::string bytes_;
};

}  // namespace glidepath
