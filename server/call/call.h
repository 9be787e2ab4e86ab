// What each RPC does, apart from how gRPC carries it. A call takes requests with Accept(), and is
// then stepped until it ends. Steps are short. Not thread-safe, but any thread may take the next.
#pragma once

#include <memory>
#include <optional>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "glidepath/v1/planner_service.pb.h"
#include "planner/job.h"
#include "server/call/call_record.h"
#include "server/call/upload.h"

namespace glidepath {

struct CallStep {
  std::optional<std::string> send = {};  // A response, serialized.
  std::optional<absl::Status> end = {};  // The call is over, after any send.
};

class Call {
 public:
  // Fills a request from the wire, and returns whether it is well formed.
  using Parser = absl::FunctionRef<bool(google::protobuf::MessageLite&)>;

  // The call for `context.record.rpc`.
  static std::unique_ptr<Call> Make(const CallContext& context);
  virtual ~Call() = default;

  virtual absl::Status Accept(Parser parse) = 0;
  virtual CallStep Step() = 0;
  // Of the next step.
  [[nodiscard]] virtual Stage stage() const { return Stage::kCheck; }

  Upload& upload() { return upload_; }

 protected:
  Call(const CallContext& context, bool with_output)
      : record_(context.record), upload_(context), with_output_(with_output) {}

  template <typename Request>
  absl::Status AcceptAs(Parser parse) {
    Request request;
    if (parse(request)) return upload_.Accept(request);
    return absl::InvalidArgumentError("a request is not a well-formed " + request.GetTypeName());
  }

  // Every call begins with the first pass. Returns whether there is more of it.
  absl::StatusOr<bool> StepFirstPass(bool with_times);
  // Requires a StepFirstPass() that succeeded.
  Job& job() { return *job_; }
  CallRecord& record() { return record_; }

 private:
  CallRecord& record_;
  Upload upload_;
  bool with_output_;
  bool was_recognised_ = false;
  std::unique_ptr<Job> job_;
};

}  // namespace glidepath
