// The server's flags. Each can also be set from the environment: --spool-dir as
// GLIDEPATH_SPOOL_DIR.
#pragma once

#include <chrono>
#include <string>
#include <variant>

#include "server/fetch/http_fetcher.h"
#include "server/runtime/options.h"

namespace glidepath {

inline constexpr int kWrongUsage = 2;

struct Flags {
  ServerOptions server;
  FetchOptions fetch;
  std::string metrics_address;
  // From SIGTERM until new calls are turned away, and from then until open ones are ended.
  std::chrono::seconds drain_delay{0};
  std::chrono::seconds drain_grace{5};
};

// Gives an exit status instead if it has printed the help, the version or an error.
std::variant<Flags, int> ParseFlags(int argc, char** argv);

}  // namespace glidepath
