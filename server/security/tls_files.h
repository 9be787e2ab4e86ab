// The PEM files of a server that speaks TLS.
#pragma once

#include <optional>
#include <string>

#include "absl/status/status.h"

namespace glidepath {

// They are read again every second. All empty is plaintext.
struct TlsFiles {
  std::string certificate = {};
  std::string key = {};
  // If set, callers need a certificate from one of these authorities.
  std::string client_ca = {};
};

// gRPC would start with files that it cannot use, and then fail every handshake.
absl::Status CheckTlsFiles(const TlsFiles& files);

// When the first certificate in the file expires, in seconds since 1970.
std::optional<double> CertificateExpiry(const std::string& file);

}  // namespace glidepath
