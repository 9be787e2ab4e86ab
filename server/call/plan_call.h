// The Plan RPC: the summary, then batches, then the end. See call.h for how calls are driven.
#pragma once

#include <cstdint>
#include <optional>
#include <string>

#include "server/call/call.h"
#include "server/call/resume.h"

namespace glidepath {

class PlanCall final : public Call {
 public:
  explicit PlanCall(const CallContext& context)
      : Call(context, true), max_output_bytes_(context.max_output_bytes) {}

  absl::Status Accept(Parser parse) override;
  CallStep Step() override;
  [[nodiscard]] Stage stage() const override;

 private:
  enum class Phase : std::uint8_t { kStarting, kChecking, kStreaming };

  CallStep Start();
  CallStep RefuseResume(const std::string& cause);
  CallStep Check();
  CallStep Stream();
  CallStep CutSegments(std::size_t max_segments);
  CallStep CutPoints();
  CallStep TakeChunk();
  // Numbers the batch and gives it its token. It is not sent if the caller already has it.
  template <typename Batch>
  CallStep Seal(v1::PlanResponse& response, Batch& batch);
  CallStep Finish();

  std::uint64_t max_output_bytes_;
  std::uint64_t output_bytes_ = 0;
  Phase phase_ = Phase::kStarting;
  std::string request_digest_;
  Digest output_digest_;
  std::optional<ResumeToken> resume_from_;
  bool more_to_plan_ = true;
  v1::PlanEnd totals_;
};

}  // namespace glidepath
