#include "server/metrics.h"

#include <prometheus/collectable.h>
#include <prometheus/exposer.h>
#include <prometheus/metric_family.h>

#include <exception>
#include <vector>

#include "planner/model/text.h"

namespace glidepath {
namespace {

prometheus::MetricFamily Gauge(const char* name, const char* help, double value) {
  prometheus::MetricFamily family = {name, help, prometheus::MetricType::Gauge, {{}}};
  family.metric[0].gauge.value = value;
  return family;
}

prometheus::MetricFamily ClosedCalls(const CallStats& stats) {
  prometheus::MetricFamily family = {"glidepath_calls_total",
                                     "Calls that have ended, by RPC and status.",
                                     prometheus::MetricType::Counter,
                                     {}};
  for (std::size_t rpc = 0; rpc < kRpcNames.size(); ++rpc) {
    for (int number = 0; number < CallStats::kStatusCodes; ++number) {
      const auto code = static_cast<absl::StatusCode>(number);
      const std::int64_t count = stats.closed(static_cast<Rpc>(rpc), code);
      if (count == 0 && code != absl::StatusCode::kOk) continue;
      prometheus::ClientMetric& metric = family.metric.emplace_back();
      metric.label = {{"rpc", std::string(kRpcNames[rpc])},
                      {"status", absl::StatusCodeToString(code)}};
      metric.counter.value = static_cast<double>(count);
    }
  }
  return family;
}

class ServerMetrics final : public prometheus::Collectable {
 public:
  explicit ServerMetrics(const Server& server) : server_(server) {}

  [[nodiscard]] std::vector<prometheus::MetricFamily> Collect() const override {
    return {ClosedCalls(server_.stats()),
            Gauge("glidepath_open_streams", "Calls under way.",
                  static_cast<double>(server_.stats().open())),
            Gauge("glidepath_busy_workers", "Workers running a slice.", server_.pool().busy()),
            Gauge("glidepath_queue_depth", "Slices waiting for a worker.",
                  static_cast<double>(server_.pool().queued()))};
  }

 private:
  const Server& server_;
};

}  // namespace

MetricsEndpoint::MetricsEndpoint() = default;
MetricsEndpoint::~MetricsEndpoint() = default;

absl::StatusOr<std::unique_ptr<MetricsEndpoint>> MetricsEndpoint::Start(const std::string& address,
                                                                        const Server& server) {
  std::unique_ptr<MetricsEndpoint> endpoint(new MetricsEndpoint());
  try {
    endpoint->exposer_ = std::make_unique<prometheus::Exposer>(address, 1);
  } catch (const std::exception&) {
    return absl::UnavailableError("cannot serve metrics on " + Quoted(address));
  }
  endpoint->metrics_ = std::make_shared<ServerMetrics>(server);
  endpoint->exposer_->RegisterCollectable(endpoint->metrics_);
  return endpoint;
}

int MetricsEndpoint::port() const { return exposer_->GetListeningPorts().front(); }

}  // namespace glidepath
