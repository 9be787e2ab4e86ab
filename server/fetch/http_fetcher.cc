#include "server/fetch/http_fetcher.h"

#include <curl/curl.h>
#include <fmt/core.h>

#include <algorithm>
#include <cctype>
#include <utility>

#include "planner/base/text.h"
#include "server/fetch/download.h"

namespace glidepath {

absl::StatusOr<std::unique_ptr<HttpFetcher>> HttpFetcher::Make(const FetchOptions& options) {
  static const CURLcode kStarted = curl_global_init(CURL_GLOBAL_DEFAULT);
  if (kStarted != CURLE_OK) return absl::InternalError(curl_easy_strerror(kStarted));
  std::unique_ptr<HttpFetcher> fetcher(new HttpFetcher(options));
  for (const std::string& text : options.allowed_prefixes) {
    absl::StatusOr<Url> prefix = Url::Parse(text);
    if (prefix.ok() && !prefix->query.empty())
      prefix = absl::InvalidArgumentError("the URL may have no query");
    if (!prefix.ok()) {
      return absl::InvalidArgumentError(
          fmt::format("allowed prefix {}: {}", Quoted(text), MessageOf(prefix.status())));
    }
    fetcher->prefixes_.push_back(*std::move(prefix));
  }
  return fetcher;
}

absl::StatusOr<std::string> HttpFetcher::Approve(const Order& order) const {
  const absl::StatusOr<Url> url = Url::Parse(order.url);
  if (!url.ok()) return url.status();
  if (std::ranges::none_of(prefixes_, [&](const Url& prefix) { return url->IsUnder(prefix); }))
    return absl::PermissionDeniedError("the URL is under no prefix that this server may fetch");
  constexpr std::size_t kDigits = 64;
  if (order.sha256.size() != kDigits ||
      !std::ranges::all_of(order.sha256, [](unsigned char c) { return std::isxdigit(c) != 0; }))
    return absl::InvalidArgumentError("the source's sha256 must be 64 hexadecimal digits");
  return url->Text();
}

void HttpFetcher::Fetch(Order order) {
  absl::StatusOr<std::string> url = Approve(order);
  if (!url.ok()) return order.done(url.status());
  order.url = *std::move(url);
  const auto deadline = std::chrono::steady_clock::now() + options_.timeout;
  threads_.Submit(WorkerPool::Age::kYoung, [this, order = std::move(order), deadline] {
    order.done(Download(order, options_.ca_file, deadline));
  });
}

}  // namespace glidepath
