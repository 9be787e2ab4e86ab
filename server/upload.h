// The first half of every call: the job, and the document as it arrives.
#pragma once

#include <memory>
#include <string_view>

#include "absl/status/statusor.h"
#include "glidepath/v1/job.pb.h"
#include "planner/job.h"
#include "server/spool.h"

namespace glidepath {

class Upload {
 public:
  explicit Upload(const SpoolOptions& options) : spool_(options) {}

  // A faulty job is refused at the first message, before the document is sent.
  template <typename Request>
  absl::Status Accept(const Request& request) {
    return Accept(request.has_job() ? &request.job() : nullptr, request.document());
  }

  // Call after the last message. The upload must outlive the job.
  [[nodiscard]] absl::StatusOr<std::unique_ptr<Job>> OpenJob() const;

  [[nodiscard]] const v1::Job& job() const { return job_; }

 private:
  absl::Status Accept(const v1::Job* job, std::string_view bytes);

  Spool spool_;
  v1::Job job_;
  JobOptions options_;
  bool begun_ = false;
};

}  // namespace glidepath
