// glidepath-server: the planning service.

#include <fmt/core.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <csignal>
#include <cstdio>
#include <exception>
#include <thread>

#include "planner/model/text.h"
#include "server/metrics.h"
#include "server/server.h"
#include "server/version.h"

namespace glidepath {
namespace {

constexpr int kWrongUsage = 2;
constexpr int kFailure = 3;
constexpr std::chrono::seconds kShutdownGrace{5};

int Fail(const absl::Status& status) {
  fmt::print(stderr, "glidepath-server: error: {}\n", MessageOf(status));
  return kFailure;
}

int Serve(const ServerOptions& options, const std::string& metrics_address) {
  // Blocked before any thread starts, so that only sigwait() sees them.
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  pthread_sigmask(SIG_BLOCK, &signals, nullptr);

  const absl::StatusOr<std::unique_ptr<Server>> server = Server::Start(options);
  if (!server.ok()) return Fail(server.status());
  absl::StatusOr<std::unique_ptr<MetricsEndpoint>> metrics = nullptr;
  if (!metrics_address.empty()) {
    metrics = MetricsEndpoint::Start(metrics_address, **server);
    if (!metrics.ok()) return Fail(metrics.status());
    fmt::print(stderr, "glidepath-server: metrics on port {}\n", (*metrics)->port());
  }
  fmt::print(stderr, "glidepath-server: listening on port {}\n", (*server)->port());

  int signal = 0;
  sigwait(&signals, &signal);
  (*server)->Shutdown(kShutdownGrace);
  return 0;
}

int Main(int argc, char** argv) {
  ServerOptions options = {
      .listen_address = "127.0.0.1:50051",
      .workers = static_cast<int>(std::max(1U, std::thread::hardware_concurrency()))};
  std::string metrics_address;
  CLI::App app("Plans toolpaths over gRPC.", "glidepath-server");
  app.set_version_flag("--version", kVersion);
  app.add_option("--listen", options.listen_address, "Where to serve gRPC; port 0 picks one")
      ->type_name("HOST:PORT")
      ->capture_default_str();
  app.add_option("--metrics-listen", metrics_address, "Where to serve /metrics (default: nowhere)")
      ->type_name("HOST:PORT");
  app.add_option("--workers", options.workers, "Planning threads (default: one per CPU)")
      ->check(CLI::Range(1, 1024));
  app.add_option("--spool-dir", options.spool.directory,
                 "Where large documents wait (default: $TMPDIR, or /tmp)")
      ->check(CLI::ExistingDirectory);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kWrongUsage;
  }
  return Serve(options, metrics_address);
}

}  // namespace
}  // namespace glidepath

int main(int argc, char** argv) {
  try {
    return glidepath::Main(argc, argv);
  } catch (const std::exception& error) {
    return glidepath::Fail(absl::InternalError(error.what()));
  }
}
