// One HTTP GET, checked against its digest.
#pragma once

#include <chrono>
#include <string>

#include "server/fetch/fetcher.h"

namespace glidepath {

// Blocks. Uses no proxy and follows no redirect. It leaves `order.done` to its caller.
absl::Status Download(const Fetcher::Order& order, const std::string& ca_file,
                      std::chrono::steady_clock::time_point deadline);

}  // namespace glidepath
