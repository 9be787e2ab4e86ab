// The planning service, on a port or inside the caller's process.
#pragma once

#include <chrono>
#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/call_stats.h"
#include "server/spool.h"
#include "server/worker_pool.h"

namespace grpc {
class Channel;
class Server;
}  // namespace grpc

namespace glidepath {

struct ServerOptions {
  // HOST:PORT, where port 0 picks a free one. Empty listens nowhere.
  std::string listen_address = {};
  int workers = 1;
  SpoolOptions spool = {};
};

// Thread-safe.
class Server {
 public:
  static absl::StatusOr<std::unique_ptr<Server>> Start(const ServerOptions& options);
  // Cancels the calls that are still open.
  ~Server();

  // Reports "not serving", takes no new calls, and cancels those that outlast `grace`.
  void Shutdown(std::chrono::milliseconds grace);

  // A channel that needs no port. It must not outlive the server.
  std::shared_ptr<grpc::Channel> InProcessChannel();

  [[nodiscard]] int port() const { return port_; }
  [[nodiscard]] const CallStats& stats() const { return stats_; }
  [[nodiscard]] const WorkerPool& pool() const { return pool_; }

 private:
  class Service;

  explicit Server(const ServerOptions& options);

  // In this order, because gRPC's shutdown waits for calls, and they need workers to end.
  CallStats stats_;
  WorkerPool pool_;
  std::unique_ptr<Service> service_;
  std::unique_ptr<grpc::Server> server_;
  int port_ = 0;
};

}  // namespace glidepath
