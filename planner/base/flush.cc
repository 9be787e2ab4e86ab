#include "planner/base/flush.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>

namespace glidepath {

// Some file systems cannot flush, and then nothing more can be done.
bool FlushToDisk(int file) { return fsync(file) == 0 || errno == EINVAL || errno == ENOTSUP; }

bool FlushFolder(const std::filesystem::path& path) {
  const int folder = open(path.empty() ? "." : path.c_str(), O_RDONLY | O_DIRECTORY | O_CLOEXEC);
  // A folder that may be written but not read cannot be opened.
  if (folder < 0) return errno == EACCES;
  const bool flushed = FlushToDisk(folder);
  const int cause = errno;
  close(folder);
  errno = cause;
  return flushed;
}

}  // namespace glidepath
