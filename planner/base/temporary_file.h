// Room on disk for what is too large to keep in memory.
//
// The caller owns the descriptor, and closes it.
#pragma once

#include <string>

namespace glidepath {

// Opens a file for reading and writing that has no name, and so goes when it is closed or the
// process is killed. An empty `directory` means $TMPDIR, or else /tmp. Returns the descriptor, or
// -1 with errno set.
int OpenTemporaryFile(const std::string& directory = {});

}  // namespace glidepath
