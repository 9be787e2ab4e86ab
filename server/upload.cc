#include "server/upload.h"

#include <utility>

#include "server/wire/from_proto.h"

namespace glidepath {

absl::Status Upload::Accept(const v1::Job* job, std::string_view bytes) {
  const bool first = !std::exchange(begun_, true);
  if (job != nullptr) {
    if (!first) return absl::InvalidArgumentError("only the first message may hold the job");
    absl::StatusOr<JobOptions> options = OptionsFromProto(*job);
    if (!options.ok()) return options.status();
    options_ = *std::move(options);
    job_ = *job;
  }
  return spool_.Append(bytes);
}

absl::StatusOr<std::unique_ptr<Job>> Upload::OpenJob() const {
  if (!begun_) return absl::InvalidArgumentError("the call sent no message; send the document");
  return Job::Open(spool_, options_);
}

}  // namespace glidepath
