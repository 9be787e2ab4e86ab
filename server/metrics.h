// Serves a server's counts to Prometheus.
#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/server.h"

namespace prometheus {
class Collectable;
class Exposer;
}  // namespace prometheus

namespace glidepath {

class MetricsEndpoint {
 public:
  // Serves /metrics on HOST:PORT. The server must outlive the endpoint.
  static absl::StatusOr<std::unique_ptr<MetricsEndpoint>> Start(const std::string& address,
                                                                const Server& server);
  ~MetricsEndpoint();

  [[nodiscard]] int port() const;

 private:
  MetricsEndpoint();

  std::shared_ptr<prometheus::Collectable> metrics_;  // The exposer holds it only weakly.
  std::unique_ptr<prometheus::Exposer> exposer_;
};

}  // namespace glidepath
