#include "server/upload.h"

#include <fmt/core.h>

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
  return Store(bytes, spool_);
}

absl::Status Upload::Accept(const v1::Attachment& attachment) {
  constexpr std::size_t kMaxAttachments = 16;
  constexpr std::size_t kMaxNameBytes = 4096;
  if (attachment.name().size() > kMaxNameBytes ||
      (attachments_.size() == kMaxAttachments && !attachments_.contains(attachment.name()))) {
    return absl::InvalidArgumentError(
        fmt::format("a call may have up to {} attachments, with names of up to {} bytes",
                    kMaxAttachments, kMaxNameBytes));
  }
  Spool& spool = attachments_.try_emplace(attachment.name(), spool_options_).first->second;
  options_.attachments[attachment.name()] = &spool;
  return Store(attachment.content(), spool);
}

absl::Status Upload::Store(std::string_view bytes, Spool& spool) {
  stored_bytes_ += bytes.size();
  if (stored_bytes_ <= spool_options_.max_bytes) return spool.Append(bytes);
  return absl::ResourceExhaustedError(
      fmt::format("the document is larger than {} bytes", spool_options_.max_bytes));
}

absl::StatusOr<std::unique_ptr<Job>> Upload::OpenJob(bool with_times, bool with_output) const {
  if (!begun_) return absl::InvalidArgumentError("the call sent no message; send the document");
  JobOptions options = options_;
  if (!with_output) options.output = {};
  if (!with_times) options.restart.reset();
  return Job::Open(spool_, options);
}

}  // namespace glidepath
