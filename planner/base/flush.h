// Makes a file that was written and renamed survive a power loss. Both set errno on failure.
#pragma once

#include <filesystem>

namespace glidepath {

bool FlushToDisk(int file);
// A new name is on the disk only once its folder is. An empty path is the working directory.
bool FlushFolder(const std::filesystem::path& path);

}  // namespace glidepath
