// The planning service, on a port or inside the caller's process.
#pragma once

#include <atomic>
#include <chrono>
#include <memory>

#include "absl/status/statusor.h"
#include "server/runtime/environment.h"
#include "server/runtime/options.h"

namespace grpc {
class CallbackGenericService;
class Channel;
class Server;
class Service;
}  // namespace grpc

namespace glidepath {

// Thread-safe.
class Server {
 public:
  // The health of this name is "serving" until the process ends, while it drains too.
  static constexpr const char* kLivenessName = "liveness";

  static absl::StatusOr<std::unique_ptr<Server>> Start(const ServerOptions& options);
  // Cancels the calls that are still open.
  ~Server();

  // Reports "not serving", but goes on taking the calls that balancers still send.
  void StopBeingReady();
  // Takes no new calls, and ends those that outlast `grace` with UNAVAILABLE.
  void Shutdown(std::chrono::milliseconds grace);

  // A channel that needs no port. It must not outlive the server.
  std::shared_ptr<grpc::Channel> InProcessChannel();

  [[nodiscard]] int port() const { return port_; }
  [[nodiscard]] int probe_port() const { return probe_port_; }
  [[nodiscard]] bool ready() const { return ready_; }
  [[nodiscard]] const ServerOptions& options() const { return environment_.options; }
  [[nodiscard]] const CallStats& stats() const { return environment_.stats; }
  [[nodiscard]] const WorkerPool& pool() const { return environment_.pool; }
  [[nodiscard]] const Admission& admission() const { return environment_.admission; }

 private:
  explicit Server(const ServerOptions& options);

  absl::Status Listen();
  absl::Status ListenForProbes();
  void SetReady(bool ready);

  // In this order, because gRPC's shutdown waits for calls, and they need workers to end.
  CallEnvironment environment_;
  std::unique_ptr<grpc::Service> service_;
  std::unique_ptr<grpc::CallbackGenericService> no_service_;
  std::unique_ptr<grpc::Server> probes_;
  std::unique_ptr<grpc::Server> server_;
  int port_ = 0;
  int probe_port_ = 0;
  std::atomic<bool> ready_ = false;
};

}  // namespace glidepath
