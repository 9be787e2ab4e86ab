#include "server/spool.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <system_error>

#include "server/admission/refusal.h"

namespace glidepath {
namespace {

// A refusal, because the fault is this replica's and not the job's.
absl::Status StorageFailure() {
  return Refused(Refusal::kDisk, std::generic_category().message(errno));
}

}  // namespace

Spool::~Spool() {
  if (on_disk()) close(file_);
}

absl::Status Spool::Append(std::string_view bytes) {
  if (!on_disk() && size_ + bytes.size() > options_.max_memory_bytes) {
    if (absl::Status status = MoveToDisk(); !status.ok()) return status;
  }
  size_ += bytes.size();
  if (on_disk()) return Write(bytes);
  memory_ += bytes;
  return absl::OkStatus();
}

absl::Status Spool::MoveToDisk() {
  std::error_code no_directory;
  std::filesystem::path directory = options_.directory;
  if (directory.empty()) directory = std::filesystem::temp_directory_path(no_directory);
  errno = no_directory.value();
  if (no_directory) return StorageFailure();

  file_ = open(directory.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, S_IRUSR | S_IWUSR);
  if (!on_disk()) {
    // Not every file system has O_TMPFILE.
    std::string name = directory / "glidepath-XXXXXX";
    file_ = mkostemp(name.data(), O_CLOEXEC);
    if (!on_disk()) return StorageFailure();
    unlink(name.c_str());
  }
  std::string held;
  held.swap(memory_);
  return Write(held);
}

absl::Status Spool::Write(std::string_view bytes) const {
  while (!bytes.empty()) {
    const ssize_t written = write(file_, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return StorageFailure();
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
  return absl::OkStatus();
}

absl::StatusOr<std::size_t> Spool::ReadAt(std::uint64_t offset, std::span<char> buffer) const {
  if (offset >= size_) return 0;
  if (!on_disk()) return memory_.copy(buffer.data(), buffer.size(), offset);
  std::size_t filled = 0;
  while (filled < buffer.size()) {
    const ssize_t count =
        pread(file_, &buffer[filled], buffer.size() - filled, static_cast<off_t>(offset + filled));
    if (count == 0) break;
    if (count < 0 && errno != EINTR) return StorageFailure();
    if (count > 0) filled += static_cast<std::size_t>(count);
  }
  return filled;
}

}  // namespace glidepath
