// Compares a plan's stream on loopback with that of a server which has the same messages ready
// and does no work: bench_streaming DOCUMENT MACHINE_FILE

#include <fmt/core.h>
#include <grpcpp/grpcpp.h>

#include <chrono>
#include <fstream>

#include "client/client.h"
#include "client/machine_file.h"
#include "glidepath/v1/planner_service.grpc.pb.h"
#include "server/grpc/server.h"

namespace glidepath {
namespace {

using Clock = std::chrono::steady_clock;

class Replay final : public v1::PlannerService::Service {
 public:
  grpc::Status Plan(grpc::ServerContext* /*context*/,
                    grpc::ServerReaderWriter<v1::PlanResponse, v1::PlanRequest>* stream) override {
    for (v1::PlanRequest request; stream->Read(&request);) request.Clear();
    for (const v1::PlanResponse& response : responses) stream->Write(response);
    return grpc::Status::OK;
  }

  std::vector<v1::PlanResponse> responses;
};

// From the summary to the end.
double StreamSeconds(int port, const v1::Job& job, const char* path,
                     std::vector<v1::PlanResponse>* kept) {
  std::ifstream document(path, std::ios::binary);
  Clock::time_point start;
  const absl::Status status = Client::Connect(fmt::format("127.0.0.1:{}", port))
                                  .Plan(job, document, [&](const v1::PlanResponse& response) {
                                    if (response.has_summary()) start = Clock::now();
                                    if (kept != nullptr) kept->push_back(response);
                                    return absl::OkStatus();
                                  });
  if (!status.ok()) throw std::runtime_error(status.ToString());
  return std::chrono::duration<double>(Clock::now() - start).count();
}

void Compare(const char* document, const char* machine) {
  constexpr int kRuns = 7;
  v1::Job job;
  *job.mutable_machine() = ReadMachineFile(machine).value();
  const std::unique_ptr<Server> server = Server::Start({.listen_address = "127.0.0.1:0"}).value();
  Replay replay;
  StreamSeconds(server->port(), job, document, &replay.responses);
  double bytes = 0;
  for (const v1::PlanResponse& response : replay.responses)
    bytes += static_cast<double>(response.ByteSizeLong());

  int bare_port = 0;
  const std::unique_ptr<grpc::Server> bare =
      grpc::ServerBuilder()
          .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &bare_port)
          .RegisterService(&replay)
          .BuildAndStart();
  double ours_s = 1e9;
  double bare_s = 1e9;
  for (int run = 0; run < kRuns; ++run) {
    ours_s = std::min(ours_s, StreamSeconds(server->port(), job, document, nullptr));
    bare_s = std::min(bare_s, StreamSeconds(bare_port, job, document, nullptr));
  }
  fmt::print("{:.0f} bytes a move, in messages of {:.0f} KiB\n",
             bytes / static_cast<double>(replay.responses.front().summary().moves()),
             bytes / static_cast<double>(replay.responses.size()) / 1024);
  fmt::print("{:.0f} MB/s, which is {:.0f}% of bare gRPC's {:.0f} MB/s\n", bytes / ours_s / 1e6,
             100 * bare_s / ours_s, bytes / bare_s / 1e6);
}

}  // namespace
}  // namespace glidepath

int main(int argc, char** argv) {
  try {
    if (argc != 3) throw std::runtime_error("usage: bench_streaming DOCUMENT MACHINE_FILE");
    glidepath::Compare(argv[1], argv[2]);
    return 0;
  } catch (const std::exception& error) {
    std::fputs(error.what(), stderr);
    return 1;
  }
}
