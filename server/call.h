// What each RPC does, apart from how gRPC carries it. A call takes requests with Accept(), and is
// then stepped until it ends. Steps are short. Not thread-safe, but any thread may take the next.
#pragma once

#include <memory>
#include <optional>

#include "absl/status/status.h"
#include "glidepath/v1/planner_service.pb.h"
#include "planner/job.h"
#include "server/upload.h"

namespace glidepath {

struct CallStep {
  bool send = false;                     // The response is ready to be streamed.
  std::optional<absl::Status> end = {};  // The call is over, after any send.
};

// The first pass, which every call that takes a document begins with.
class FirstPass {
 public:
  explicit FirstPass(const SpoolOptions& options, bool with_output = false)
      : upload_(options), with_output_(with_output) {}

  // Returns whether there is more to do.
  absl::StatusOr<bool> Step(bool with_times);

  Upload& upload() { return upload_; }
  // Requires a Step() that succeeded.
  Job& job() { return *job_; }

 private:
  Upload upload_;
  bool with_output_;
  std::unique_ptr<Job> job_;
};

class EstimateCall {
 public:
  using Request = v1::EstimateRequest;
  using Response = v1::EstimateResponse;

  explicit EstimateCall(const SpoolOptions& options) : pass_(options) {}

  absl::Status Accept(const Request& request) { return pass_.upload().Accept(request); }
  CallStep Step(Response& response);

 private:
  FirstPass pass_;
};

class ValidateCall {
 public:
  using Request = v1::ValidateRequest;
  using Response = v1::ValidateResponse;

  explicit ValidateCall(const SpoolOptions& options) : pass_(options) {}

  absl::Status Accept(const Request& request) { return pass_.upload().Accept(request); }
  CallStep Step(Response& response);

 private:
  FirstPass pass_;
};

}  // namespace glidepath
