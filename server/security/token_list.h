// The bearer tokens that let a caller in. The server owns one list, checks every call against it,
// and reloads it as it runs, so that tokens can change without a restart.
#pragma once

#include <mutex>
#include <set>
#include <string>
#include <string_view>
#include <utility>

#include "absl/status/status.h"

namespace glidepath {

// Thread-safe.
class TokenList {
 public:
  // With no file, everyone is let in. With one, no one is until Reload().
  explicit TokenList(std::string file) : file_(std::move(file)) {}

  // Takes the first word of each line, but for lines that start with '#'. A file that cannot be
  // read changes nothing, and an empty one shuts everyone out. Both are errors.
  absl::Status Reload();

  // UNAUTHENTICATED unless the header is "Bearer " and a listed token.
  [[nodiscard]] absl::Status Check(std::string_view authorization) const;

 private:
  const std::string file_;
  mutable std::mutex mutex_;
  // Digests, so that the time that a comparison takes tells nothing of a token.
  std::set<std::string> digests_;  // Guarded by mutex_.
};

}  // namespace glidepath
