// The command's exit statuses.
#pragma once

namespace glidepath::cli {

// With several files, the highest wins.
enum ExitStatus : int { kDone = 0, kInvalidDocument = 1, kWrongUsage = 2, kFailure = 3 };

}  // namespace glidepath::cli
