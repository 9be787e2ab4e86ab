#include "server/server.h"

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/grpcpp.h>
#include <grpcpp/health_check_service_interface.h>

#include "glidepath/v1/planner_service.grpc.pb.h"
#include "planner/model/text.h"
#include "server/plan_call.h"
#include "server/reactor.h"
#include "server/wire/to_proto.h"

namespace glidepath {
namespace {

template <typename SelfDeletingReactor>
SelfDeletingReactor* Started(SelfDeletingReactor* reactor) {
  reactor->Start();
  return reactor;
}

}  // namespace

class Server::Service final : public v1::PlannerService::CallbackService {
 public:
  explicit Service(CallEnvironment environment) : environment_(std::move(environment)) {}

  grpc::ServerBidiReactor<v1::PlanRequest, v1::PlanResponse>* Plan(
      grpc::CallbackServerContext* /*context*/) override {
    return Started(new StreamReactor<PlanCall>(Rpc::kPlan, environment_));
  }

  grpc::ServerReadReactor<v1::EstimateRequest>* Estimate(grpc::CallbackServerContext* /*context*/,
                                                         v1::EstimateResponse* response) override {
    return Started(new UploadReactor<EstimateCall>(Rpc::kEstimate, environment_, *response));
  }

  grpc::ServerReadReactor<v1::ValidateRequest>* Validate(grpc::CallbackServerContext* /*context*/,
                                                         v1::ValidateResponse* response) override {
    return Started(new UploadReactor<ValidateCall>(Rpc::kValidate, environment_, *response));
  }

  grpc::ServerUnaryReactor* GetCapabilities(grpc::CallbackServerContext* context,
                                            const v1::GetCapabilitiesRequest* /*request*/,
                                            v1::GetCapabilitiesResponse* response) override {
    *response = Capabilities(environment_.spool.max_bytes);
    grpc::ServerUnaryReactor* reactor = context->DefaultReactor();
    reactor->Finish(grpc::Status::OK);
    return reactor;
  }

 private:
  CallEnvironment environment_;
};

Server::Server(const ServerOptions& options)
    : pool_(options.workers),
      service_(std::make_unique<Service>(CallEnvironment{pool_, stats_, options.spool})) {}

absl::StatusOr<std::unique_ptr<Server>> Server::Start(const ServerOptions& options) {
  if (options.workers < 1) return absl::InvalidArgumentError("a server needs at least one worker");
  // Debian's Abseil looks for lock cycles by default, which slows every lock that gRPC takes.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();

  std::unique_ptr<Server> server(new Server(options));
  grpc::ServerBuilder builder;
  builder.RegisterService(server->service_.get());
  builder.SetMaxReceiveMessageSize(kMaxMessageBytes);
  // By default a second server would share the port in silence.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  if (!options.listen_address.empty()) {
    builder.AddListeningPort(options.listen_address, grpc::InsecureServerCredentials(),
                             &server->port_);
  }
  server->server_ = builder.BuildAndStart();
  if (!server->server_) {
    return absl::UnavailableError("cannot listen on " + Quoted(options.listen_address));
  }
  server->server_->GetHealthCheckService()->SetServingStatus(
      v1::PlannerService::service_full_name(), true);
  return server;
}

Server::~Server() {
  if (server_) Shutdown({});
}

void Server::Shutdown(std::chrono::milliseconds grace) {
  server_->GetHealthCheckService()->Shutdown();
  server_->Shutdown(std::chrono::system_clock::now() + grace);
}

std::shared_ptr<grpc::Channel> Server::InProcessChannel() {
  return server_->InProcessChannel(grpc::ChannelArguments());
}

}  // namespace glidepath
