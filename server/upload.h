// The first half of every call: the job, and the document as it arrives.
#pragma once

#include <cstdint>
#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "glidepath/v1/job.pb.h"
#include "planner/job.h"
#include "server/spool.h"

namespace glidepath {

class Upload {
 public:
  explicit Upload(const SpoolOptions& options) : spool_options_(options), spool_(options) {}

  // A faulty job is refused at the first message, before the document is sent.
  template <typename Request>
  absl::Status Accept(const Request& request) {
    const absl::Status status =
        Accept(request.has_job() ? &request.job() : nullptr, request.document());
    return status.ok() && request.has_attachment() ? Accept(request.attachment()) : status;
  }

  // Call after the last message. The upload must outlive the job.
  [[nodiscard]] absl::StatusOr<std::unique_ptr<Job>> OpenJob(bool with_times,
                                                             bool with_output) const;

  [[nodiscard]] const v1::Job& job() const { return job_; }

 private:
  absl::Status Accept(const v1::Job* job, std::string_view bytes);
  absl::Status Accept(const v1::Attachment& attachment);
  absl::Status Store(std::string_view bytes, Spool& spool);

  SpoolOptions spool_options_;
  Spool spool_;
  std::map<std::string, Spool> attachments_;
  std::uint64_t stored_bytes_ = 0;
  v1::Job job_;
  JobOptions options_;
  bool begun_ = false;
};

}  // namespace glidepath
