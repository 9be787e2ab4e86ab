#include "server/grpc/service.h"

#include "glidepath/v1/planner_service.grpc.pb.h"
#include "server/grpc/capabilities.h"
#include "server/grpc/reactor.h"

namespace glidepath {
namespace {

using Generated = v1::PlannerService;
using RawService = Generated::WithRawCallbackMethod_Plan<
    Generated::WithRawCallbackMethod_Estimate<Generated::WithRawCallbackMethod_Validate<
        Generated::WithCallbackMethod_GetCapabilities<Generated::Service>>>>;

class Service final : public RawService {
 public:
  explicit Service(CallEnvironment& environment) : environment_(environment) {}

  grpc::ServerBidiReactor<grpc::ByteBuffer, grpc::ByteBuffer>* Plan(
      grpc::CallbackServerContext* context) override {
    return Start<StreamReactor>(Rpc::kPlan, *context);
  }

  grpc::ServerReadReactor<grpc::ByteBuffer>* Estimate(grpc::CallbackServerContext* context,
                                                      grpc::ByteBuffer* response) override {
    return Start<UploadReactor>(Rpc::kEstimate, *context, *response);
  }

  grpc::ServerReadReactor<grpc::ByteBuffer>* Validate(grpc::CallbackServerContext* context,
                                                      grpc::ByteBuffer* response) override {
    return Start<UploadReactor>(Rpc::kValidate, *context, *response);
  }

  grpc::ServerUnaryReactor* GetCapabilities(grpc::CallbackServerContext* context,
                                            const v1::GetCapabilitiesRequest* /*request*/,
                                            v1::GetCapabilitiesResponse* response) override {
    const absl::Status status = environment_.tokens.Check(HeaderOf(*context, "authorization"));
    if (status.ok()) *response = Capabilities(environment_.max_document_bytes());
    grpc::ServerUnaryReactor* reactor = context->DefaultReactor();
    reactor->Finish(ToGrpc(status));
    return reactor;
  }

 private:
  template <typename SelfDeletingReactor, typename... Response>
  SelfDeletingReactor* Start(Rpc rpc, grpc::CallbackServerContext& context, Response&... response) {
    auto* reactor = new SelfDeletingReactor(rpc, context, environment_, response...);
    reactor->Start(HeaderOf(context, "authorization"));
    return reactor;
  }

  CallEnvironment& environment_;
};

}  // namespace

std::unique_ptr<grpc::Service> MakeService(CallEnvironment& environment) {
  return std::make_unique<Service>(environment);
}

}  // namespace glidepath
