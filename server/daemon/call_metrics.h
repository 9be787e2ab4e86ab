// Counters and histograms of what calls do. Every label comes from a fixed list.
#pragma once

#include <memory>
#include <vector>

#include "server/call/call_record.h"

namespace prometheus {
class Counter;
class Histogram;
class Registry;
}  // namespace prometheus

namespace glidepath {

// Every series is there from the start, so that Prometheus sees its first rise. Thread-safe.
class CallMetrics final : public CallObserver {
 public:
  CallMetrics();

  void Waited(double seconds) override;
  void Received(std::uint64_t bytes) override;
  void Sent(std::size_t bytes) override;
  void SentFirstBatch(double seconds) override;
  void LeftStage(const CallRecord& record, Stage stage) override;
  void Ended(const CallRecord& record) override;

  [[nodiscard]] const std::shared_ptr<prometheus::Registry>& registry() const { return registry_; }

 private:
  std::shared_ptr<prometheus::Registry> registry_;
  std::vector<prometheus::Counter*> jobs_;  // By RPC, then format, then outcome.
  std::vector<prometheus::Counter*> refusals_;
  std::vector<prometheus::Histogram*> stages_;
  prometheus::Counter* resumed_;
  prometheus::Counter* not_resumed_;
  prometheus::Counter* moves_;
  prometheus::Counter* received_;
  prometheus::Counter* sent_;
  prometheus::Histogram* queue_wait_;
  prometheus::Histogram* first_batch_;
};

}  // namespace glidepath
