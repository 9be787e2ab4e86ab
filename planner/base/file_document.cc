#include "planner/base/file_document.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

namespace glidepath {

absl::StatusOr<std::unique_ptr<FileDocument>> FileDocument::Open(const std::string& path) {
  // Opening a pipe would wait for its writer.
  std::unique_ptr<FileDocument> document(
      new FileDocument(open(path.c_str(), O_RDONLY | O_CLOEXEC | O_NONBLOCK)));
  struct stat status = {};
  if (document->file_ < 0 || fstat(document->file_, &status) != 0) {
    const std::string cause = std::generic_category().message(errno);
    return absl::NotFoundError("cannot read " + path + ": " + cause);
  }
  if (!S_ISREG(status.st_mode)) return absl::NotFoundError(path + " is not a regular file");
  document->size_ = status.st_size;
  return document;
}

FileDocument::~FileDocument() {
  if (file_ >= 0) close(file_);
}

absl::StatusOr<std::size_t> FileDocument::ReadAt(std::uint64_t offset,
                                                 std::span<char> buffer) const {
  const std::size_t wanted =
      std::min<std::uint64_t>(buffer.size(), size_ - std::min(offset, size_));
  const std::optional<std::size_t> count = ReadFileAt(file_, offset, buffer.first(wanted));
  if (count == wanted) return wanted;
  return absl::InternalError(
      "the document cannot be read: " +
      (count ? "it has become shorter" : std::generic_category().message(errno)));
}

std::optional<std::size_t> ReadFileAt(int file, std::uint64_t offset, std::span<char> buffer) {
  std::size_t filled = 0;
  while (filled < buffer.size()) {
    const ssize_t count =
        pread(file, &buffer[filled], buffer.size() - filled, static_cast<off_t>(offset + filled));
    if (count == 0) break;
    if (count < 0 && errno != EINTR) return std::nullopt;
    if (count > 0) filled += static_cast<std::size_t>(count);
  }
  return filled;
}

}  // namespace glidepath
