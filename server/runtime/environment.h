// What all the calls of a server share. It outlives them.
#pragma once

#include <atomic>
#include <optional>
#include <utility>

#include "server/admission/admission.h"
#include "server/call/call_record.h"
#include "server/runtime/options.h"
#include "server/runtime/watchdog.h"
#include "server/runtime/worker_pool.h"
#include "server/security/token_list.h"

namespace glidepath {

struct CallEnvironment {
  explicit CallEnvironment(ServerOptions given)
      : options(std::move(given)),
        admission(options.limits),
        tokens(options.token_file),
        pool(options.workers) {}

  [[nodiscard]] std::uint64_t max_document_bytes() const {
    const std::uint64_t most = options.spool.max_bytes;
    return admission.spool.CanEverHold(most) ? most : admission.spool.limit();
  }

  const ServerOptions options;
  CallStats stats;
  Admission admission;
  TokenList tokens;
  // When the server will end the calls that remain.
  std::atomic<Watchdog::Clock::time_point> closing_time = Watchdog::Clock::time_point::max();
  WorkerPool pool;
  std::optional<Watchdog> watchdog;  // Only a server with a port has one.
};

}  // namespace glidepath
