// Where the service is, and how to be let in.
//
// Fill in ConnectOptions and give them to Client::Open(). The two functions are for a caller who
// wants the channels for a stub of its own; they are shared, and stay open while anyone holds them.
#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace grpc {
class Channel;
}  // namespace grpc

namespace glidepath {

struct ConnectOptions {
  // Each is HOST:PORT, or any gRPC target. Calls are spread over a name's addresses, and a call
  // that fails moves on to the next entry.
  std::vector<std::string> addresses;
  // Any of the three files below implies it.
  bool tls = false;
  // PEM files, read again every second. Default: the system's authorities, and no certificate.
  std::filesystem::path ca_file = {};
  std::filesystem::path certificate_file = {};
  std::filesystem::path key_file = {};
  // Its first line is sent as a bearer token. It is read again for each call.
  std::filesystem::path token_file = {};
};

// Fails with INVALID_ARGUMENT if a file cannot be read. The connections are made at the first call.
absl::StatusOr<std::vector<std::shared_ptr<grpc::Channel>>> OpenChannels(
    const ConnectOptions& options);

absl::StatusOr<std::string> ReadToken(const std::filesystem::path& file);

}  // namespace glidepath
