// The URLs that a server may fetch.
#pragma once

#include <string>

#include "absl/status/statusor.h"

namespace glidepath {

// An http or https URL that every store will read as we do.
struct Url {
  // Fails with INVALID_ARGUMENT, in words that do not repeat the URL: its query may be a secret.
  static absl::StatusOr<Url> Parse(const std::string& text);

  // The same scheme, host and port, and a path that begins with the prefix's whole segments.
  [[nodiscard]] bool IsUnder(const Url& prefix) const;
  // Put together from the parts, so that what was checked is what is fetched.
  [[nodiscard]] std::string Text() const;

  std::string scheme;
  std::string host;
  std::string port;
  std::string path;
  std::string query;
};

}  // namespace glidepath
