#include "planner/base/temporary_file.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <system_error>

namespace glidepath {

int OpenTemporaryFile(const std::string& directory) {
  std::error_code missing;
  std::filesystem::path folder = directory;
  if (folder.empty()) folder = std::filesystem::temp_directory_path(missing);
  if (missing) {
    errno = missing.value();
    return -1;
  }
  int file = open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, S_IRUSR | S_IWUSR);
  if (file >= 0) return file;
  // Not every file system has O_TMPFILE.
  std::string name = folder / "glidepath-XXXXXX";
  file = mkostemp(name.data(), O_CLOEXEC);
  if (file >= 0) unlink(name.c_str());
  return file;
}

}  // namespace glidepath
