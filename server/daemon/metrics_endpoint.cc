#include "server/daemon/metrics_endpoint.h"

#include <prometheus/collectable.h>
#include <prometheus/exposer.h>
#include <prometheus/metric_family.h>
#include <prometheus/registry.h>

#include <exception>
#include <thread>
#include <vector>

#include "planner/base/text.h"
#include "server/runtime/version.h"

namespace glidepath {
namespace {

// Read at each scrape.
class ServerState final : public prometheus::Collectable {
 public:
  ServerState(const Server& server, const JobLog& log) : server_(server), log_(log) {}

  [[nodiscard]] std::vector<prometheus::MetricFamily> Collect() const override {
    std::vector<prometheus::MetricFamily> all;
    const auto gauge = [&](const char* name, const char* help, auto value) {
      all.push_back({name, help, prometheus::MetricType::Gauge, {{}}});
      all.back().metric[0].gauge.value = static_cast<double>(value);
    };
    const Admission& admission = server_.admission();
    gauge("glidepath_build_info", "The version. Streams resume only within one.", 1);
    all.back().metric[0].label = {{"version", kVersion}};
    gauge("glidepath_ready", "1, or 0 while draining.", server_.ready());
    gauge("glidepath_workers", "Planning threads.", server_.options().workers);
    gauge("glidepath_busy_workers", "Workers running a slice.", server_.pool().busy());
    gauge("glidepath_queue_depth", "Slices waiting for a worker.", server_.pool().queued());
    gauge("glidepath_open_streams", "Calls under way.", admission.streams.used());
    gauge("glidepath_open_streams_limit", "--max-streams.", admission.streams.limit());
    gauge("glidepath_active_jobs", "Calls that want a worker.", admission.jobs.used());
    gauge("glidepath_active_jobs_limit", "--max-jobs.", admission.jobs.limit());
    gauge("glidepath_spool_bytes", "The documents of open calls.", admission.spool.used());
    gauge("glidepath_spool_limit_bytes", "--max-spool.", admission.spool.limit());
    gauge("glidepath_memory_bytes", "Resident memory that no file backs.", MemoryInUse());
    gauge("glidepath_memory_limit_bytes", "--max-memory.", admission.memory_limit);
    if (const auto expiry = CertificateExpiry(server_.options().tls.certificate))
      gauge("glidepath_certificate_expiry_timestamp_seconds", "Of --tls-cert.", *expiry);
    all.push_back({"glidepath_log_lines_dropped_total",
                   "Lines that the log's reader did not take.",
                   prometheus::MetricType::Counter,
                   {{}}});
    all.back().metric[0].counter.value = static_cast<double>(log_.dropped());
    return all;
  }

 private:
  const Server& server_;
  const JobLog& log_;
};

}  // namespace

MetricsEndpoint::MetricsEndpoint() = default;

MetricsEndpoint::~MetricsEndpoint() {
  if (!exposer_) return;
  // This waits for a scrape that is under way.
  exposer_->RemoveCollectable(state_);
  // The web server takes up to 2 s to notice that it should stop, and an exit need not wait.
  std::thread([exposer = std::move(exposer_)]() mutable { exposer.reset(); }).detach();
}

absl::StatusOr<std::unique_ptr<MetricsEndpoint>> MetricsEndpoint::Start(const std::string& address,
                                                                        const Server& server,
                                                                        const CallMetrics& calls,
                                                                        const JobLog& log) {
  std::unique_ptr<MetricsEndpoint> endpoint(new MetricsEndpoint());
  try {
    endpoint->exposer_ = std::make_unique<prometheus::Exposer>(address);
  } catch (const std::exception&) {
    return absl::UnavailableError("cannot serve metrics on " + Quoted(address));
  }
  endpoint->state_ = std::make_shared<ServerState>(server, log);
  endpoint->exposer_->RegisterCollectable(endpoint->state_);
  endpoint->exposer_->RegisterCollectable(calls.registry());
  return endpoint;
}

int MetricsEndpoint::port() const { return exposer_->GetListeningPorts().front(); }

}  // namespace glidepath
