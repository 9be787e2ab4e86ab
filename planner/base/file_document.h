// A document in a regular file.
//
// It owns the open file, and reads it where it lies, so a job of any size needs no copy in memory:
//
//   auto document = FileDocument::Open("part.gcode");
//   if (document.ok()) job = Job::Open(**document, options);
#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "planner/base/document.h"

namespace glidepath {

// A plan reads its document twice, so the file must not change meanwhile. Thread-safe.
class FileDocument final : public Document {
 public:
  // Fails with NOT_FOUND unless the path is a regular file that can be read.
  static absl::StatusOr<std::unique_ptr<FileDocument>> Open(const std::string& path);

  FileDocument(const FileDocument&) = delete;
  FileDocument& operator=(const FileDocument&) = delete;
  ~FileDocument() override;

  [[nodiscard]] std::optional<std::uint64_t> size() const override { return size_; }
  [[nodiscard]] absl::StatusOr<std::size_t> ReadAt(std::uint64_t offset,
                                                   std::span<char> buffer) const override;

 private:
  explicit FileDocument(int file) : file_(file) {}

  int file_;
  std::uint64_t size_ = 0;
};

// Fills `buffer` from `offset` on, and gives a count that is short only at the file's end. Gives
// nothing, with errno set, if the file cannot be read.
std::optional<std::size_t> ReadFileAt(int file, std::uint64_t offset, std::span<char> buffer);

}  // namespace glidepath
