// Fetches documents from the object stores that the operator allows. Only glidepath-server
// has one, so that the command does not load libcurl. It must outlive the server that uses it.
#pragma once

#include <chrono>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/fetch/fetcher.h"
#include "server/fetch/url.h"
#include "server/runtime/worker_pool.h"

namespace glidepath {

struct FetchOptions {
  std::vector<std::string> allowed_prefixes = {};
  // For one document, its wait for a thread included.
  std::chrono::seconds timeout{300};
  // PEM. Empty means the system's authorities.
  std::string ca_file = {};
};

class HttpFetcher final : public Fetcher {
 public:
  static absl::StatusOr<std::unique_ptr<HttpFetcher>> Make(const FetchOptions& options);

  void Fetch(Order order) override;

 private:
  static constexpr int kThreads = 8;

  explicit HttpFetcher(FetchOptions options) : options_(std::move(options)) {}

  // The URL to fetch, if the order is sound and allowed.
  [[nodiscard]] absl::StatusOr<std::string> Approve(const Order& order) const;

  const FetchOptions options_;
  std::vector<Url> prefixes_;
  // Its own, because these threads wait for the network.
  WorkerPool threads_{kThreads};
};

}  // namespace glidepath
