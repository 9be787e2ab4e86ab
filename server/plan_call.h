// The Plan RPC: the summary, then batches, then the end. See call.h for how calls are driven.
#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>

#include "server/call.h"
#include "server/resume.h"

namespace glidepath {

class PlanCall {
 public:
  using Request = v1::PlanRequest;
  using Response = v1::PlanResponse;

  explicit PlanCall(const SpoolOptions& options) : pass_(options, true) {}

  absl::Status Accept(const Request& request);
  // Overwrites `response` when it has something to send.
  CallStep Step(Response& response);

 private:
  enum class Phase : std::uint8_t { kStarting, kChecking, kStreaming };

  CallStep Start();
  CallStep Check(Response& response);
  CallStep Stream(Response& response);
  CallStep CutSegments(std::size_t max_segments, Response& response);
  CallStep CutPoints(Response& response);
  CallStep TakeChunk(Response& response);
  // Numbers the batch and gives it its token. It is not sent if the caller already has it.
  template <typename Batch>
  CallStep Seal(Batch& batch);
  CallStep Finish(Response& response);

  FirstPass pass_;
  Phase phase_ = Phase::kStarting;
  Digest request_digest_;
  std::map<std::string, Digest> attachment_digests_;
  Digest output_digest_;
  std::optional<ResumeToken> resume_from_;
  bool more_to_plan_ = true;
  Timeline batch_;
  std::string scratch_;
  v1::PlanEnd totals_;
};

}  // namespace glidepath
