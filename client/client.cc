#include "client/client.h"

#include <grpcpp/grpcpp.h>

#include <cstdint>

#include "client/uploader.h"
#include "glidepath/v1/planner_service.grpc.pb.h"

namespace glidepath {
namespace {

absl::Status FromGrpc(const grpc::Status& status) {
  return {static_cast<absl::StatusCode>(status.error_code()), status.error_message()};
}

void Configure(const CallOptions& options, grpc::ClientContext& context) {
  if (options.timeout) context.set_deadline(std::chrono::system_clock::now() + *options.timeout);
}

// If the server ends the call early, this stops, and the call's own status tells why.
template <typename Request, typename Writer>
absl::Status SendDocument(const v1::Job& job, std::istream& document, const CallOptions& options,
                          Writer& writer) {
  Request request;
  *request.mutable_job() = job;
  bool open = true;
  absl::Status status = ReadUpload(document, job, options.document_directory,
                                   [&](const std::string* attachment, std::string& bytes) {
                                     if (attachment != nullptr)
                                       request.mutable_attachment()->set_name(*attachment);
                                     std::string& field =
                                         attachment != nullptr
                                             ? *request.mutable_attachment()->mutable_content()
                                             : *request.mutable_document();
                                     field.swap(bytes);
                                     open = writer.Write(request);
                                     field.swap(bytes);
                                     request.Clear();
                                     return open;
                                   });
  if (status.ok() && open) writer.WritesDone();
  return status;
}

// A failure on our side cancels the call, so that half a document is never taken for a whole one.
template <typename Stream>
absl::Status FinishCall(const absl::Status& local, grpc::ClientContext& context, Stream& stream) {
  if (!local.ok()) context.TryCancel();
  const absl::Status remote = FromGrpc(stream.Finish());
  return local.ok() ? remote : local;
}

template <typename Request, typename Response, typename Open>
absl::StatusOr<Response> UploadCall(const v1::Job& job, std::istream& document,
                                    const CallOptions& options, Open open) {
  grpc::ClientContext context;
  Configure(options, context);
  Response response;
  const auto writer = open(&context, &response);
  absl::Status status =
      FinishCall(SendDocument<Request>(job, document, options, *writer), context, *writer);
  if (!status.ok()) return status;
  return response;
}

// Notices a batch that is missing or out of order.
class SequenceCheck {
 public:
  explicit SequenceCheck(bool resumed) {
    if (!resumed) last_batch_ = 0;
  }

  absl::Status Admit(const v1::PlanResponse& response) {
    bool in_order = !ended_;
    if (response.has_batch() || response.has_points()) {
      const std::uint64_t number =
          response.has_batch() ? response.batch().number() : response.points().number();
      in_order = in_order && last_batch_.value_or(number - 1) == number - 1;
      last_batch_ = number;
    } else if (response.has_end()) {
      in_order =
          in_order && last_batch_.value_or(response.end().batches()) == response.end().batches();
      ended_ = true;
    }
    return in_order ? absl::OkStatus() : absl::DataLossError("the plan's batches are out of order");
  }

  [[nodiscard]] bool ended() const { return ended_; }

 private:
  std::optional<std::uint64_t> last_batch_;
  bool ended_ = false;
};

}  // namespace

Client Client::Connect(const std::string& address) {
  grpc::ChannelArguments arguments;
  // gRPC would send even these through a proxy that the environment names.
  if (address.starts_with("localhost:") || address.starts_with("127.") ||
      address.starts_with("[::1]")) {
    arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  }
  return Client(grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments));
}

absl::Status Client::Plan(const v1::Job& job, std::istream& document, const PlanHandler& handler,
                          const CallOptions& options) const {
  v1::PlannerService::Stub stub(channel_);
  grpc::ClientContext context;
  Configure(options, context);
  const auto stream = stub.Plan(&context);
  absl::Status status = SendDocument<v1::PlanRequest>(job, document, options, *stream);
  SequenceCheck sequence(!job.resume_token().empty());
  for (v1::PlanResponse response; status.ok() && stream->Read(&response);) {
    status = sequence.Admit(response);
    if (status.ok()) status = handler(response);
  }
  status = FinishCall(status, context, *stream);
  return !status.ok() || sequence.ended() ? status : absl::DataLossError("the plan was cut short");
}

absl::StatusOr<v1::EstimateResponse> Client::Estimate(const v1::Job& job, std::istream& document,
                                                      const CallOptions& options) const {
  v1::PlannerService::Stub stub(channel_);
  return UploadCall<v1::EstimateRequest, v1::EstimateResponse>(
      job, document, options, [&](auto... arguments) { return stub.Estimate(arguments...); });
}

absl::StatusOr<v1::ValidateResponse> Client::Validate(const v1::Job& job, std::istream& document,
                                                      const CallOptions& options) const {
  v1::PlannerService::Stub stub(channel_);
  return UploadCall<v1::ValidateRequest, v1::ValidateResponse>(
      job, document, options, [&](auto... arguments) { return stub.Validate(arguments...); });
}

absl::StatusOr<v1::GetCapabilitiesResponse> Client::GetCapabilities(
    const CallOptions& options) const {
  grpc::ClientContext context;
  Configure(options, context);
  v1::GetCapabilitiesResponse response;
  absl::Status status =
      FromGrpc(v1::PlannerService::Stub(channel_).GetCapabilities(&context, {}, &response));
  if (!status.ok()) return status;
  return response;
}

}  // namespace glidepath
