// Serves a server's state and counts to Prometheus.
#pragma once

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/daemon/call_metrics.h"
#include "server/daemon/job_log.h"
#include "server/grpc/server.h"

namespace prometheus {
class Collectable;
class Exposer;
}  // namespace prometheus

namespace glidepath {

class MetricsEndpoint {
 public:
  // Serves /metrics on HOST:PORT. What it reports on must outlive the endpoint.
  static absl::StatusOr<std::unique_ptr<MetricsEndpoint>> Start(const std::string& address,
                                                                const Server& server,
                                                                const CallMetrics& calls,
                                                                const JobLog& log);
  ~MetricsEndpoint();

  [[nodiscard]] int port() const;

 private:
  MetricsEndpoint();

  std::shared_ptr<prometheus::Collectable> state_;  // The exposer holds it only weakly.
  std::unique_ptr<prometheus::Exposer> exposer_;
};

}  // namespace glidepath
