// The C++ client library.
#pragma once

#include <chrono>
#include <filesystem>
#include <functional>
#include <istream>
#include <memory>
#include <optional>
#include <string>

#include "absl/status/statusor.h"
#include "glidepath/v1/planner_service.pb.h"

namespace grpc {
class Channel;
}  // namespace grpc

namespace glidepath {

struct CallOptions {
  // For the whole call. Default: none.
  std::optional<std::chrono::milliseconds> timeout = {};
  // If set, the command_file of a Truchas deck is read, relative to this, and sent along. Leave it
  // unset for documents from strangers, which could name any file. Default: none is sent.
  std::optional<std::filesystem::path> document_directory = {};
};

// Calls block, and read `document` to its end. Thread-safe.
class Client {
 public:
  // A status other than OK cancels the call, and becomes its result.
  using PlanHandler = std::function<absl::Status(const v1::PlanResponse&)>;

  explicit Client(std::shared_ptr<grpc::Channel> channel) : channel_(std::move(channel)) {}

  // Plaintext, to HOST:PORT. The connection is made at the first call.
  static Client Connect(const std::string& address);

  // Hands over each response in turn; a slow handler only slows the stream. OK means that the plan
  // came whole: no batch was missing, and the end arrived. An invalid document's diagnostics reach
  // the handler before INVALID_ARGUMENT is returned.
  [[nodiscard]] absl::Status Plan(const v1::Job& job, std::istream& document,
                                  const PlanHandler& handler,
                                  const CallOptions& options = {}) const;

  [[nodiscard]] absl::StatusOr<v1::EstimateResponse> Estimate(
      const v1::Job& job, std::istream& document, const CallOptions& options = {}) const;

  [[nodiscard]] absl::StatusOr<v1::ValidateResponse> Validate(
      const v1::Job& job, std::istream& document, const CallOptions& options = {}) const;

  [[nodiscard]] absl::StatusOr<v1::GetCapabilitiesResponse> GetCapabilities(
      const CallOptions& options = {}) const;

 private:
  std::shared_ptr<grpc::Channel> channel_;
};

}  // namespace glidepath
