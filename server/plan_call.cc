#include "server/plan_call.h"

#include <fmt/core.h>

#include <algorithm>

#include "planner/partition/batches.h"
#include "server/version.h"
#include "server/wire/batch_encoder.h"
#include "server/wire/command_wire.h"
#include "server/wire/to_proto.h"

namespace glidepath {
namespace {

constexpr std::size_t kBatchPoints = 4096;

CallStep RefuseResume() {
  return {.end = absl::FailedPreconditionError(
              "this replica's plan differs from the one that the resume token came from")};
}

}  // namespace

absl::Status PlanCall::Accept(const Request& request) {
  request_digest_.Add(request.document());
  if (request.has_attachment())
    attachment_digests_[request.attachment().name()].Add(request.attachment().content());
  return pass_.upload().Accept(request);
}

CallStep PlanCall::Step(Response& response) {
  if (phase_ == Phase::kStarting) return Start();
  return phase_ == Phase::kChecking ? Check(response) : Stream(response);
}

CallStep PlanCall::Start() {
  phase_ = Phase::kChecking;
  v1::Job job = pass_.upload().job();
  const std::string token = job.resume_token();
  job.clear_resume_token();
  // The size at the end says where the document stops and the job begins.
  std::string options = job.SerializeAsString() + kVersion;
  for (const auto& [name, digest] : attachment_digests_) options += name + digest.Value();
  request_digest_.Add(fmt::format("{} {}", options, options.size()));
  if (token.empty()) return {};

  absl::StatusOr<ResumeToken> parsed = ResumeToken::Parse(token);
  if (!parsed.ok()) return {.end = parsed.status()};
  if (parsed->request_digest != request_digest_.Value()) {
    return {.end = absl::FailedPreconditionError(
                "the resume token is for another document, machine, option or planner version")};
  }
  resume_from_ = *std::move(parsed);
  return {};
}

CallStep PlanCall::Check(Response& response) {
  const absl::StatusOr<bool> more = pass_.Step(true);
  if (!more.ok()) return {.end = more.status()};
  if (*more) return {};

  const Job& job = pass_.job();
  ToProto(job.diagnostics(), *response.mutable_diagnostics());
  if (!job.valid()) return {.send = true, .end = job.FirstError()};
  ToProto(job.summary(), *response.mutable_summary());
  output_digest_.Add(response.summary().SerializeAsString());
  phase_ = Phase::kStreaming;
  return {.send = true};
}

CallStep PlanCall::Stream(Response& response) {
  Job& job = pass_.job();
  const v1::Output& output = pass_.upload().job().output();
  const bool of_points = output.has_plotfile() || output.has_partition();
  const std::uint32_t asked = output.segments().max_batch_segments();
  const std::size_t max_segments = asked > 0 ? asked : kDefaultBatchSegments;
  const Timeline& timeline = job.timeline();
  const bool full = !timeline.chunks.empty() || timeline.points.size() >= kBatchPoints ||
                    (!of_points && HoldsFullBatch(timeline, max_segments));
  if (more_to_plan_ && !full) {
    const absl::StatusOr<bool> more = job.PlanStep();
    if (!more.ok()) return {.end = more.status()};
    more_to_plan_ = *more;
    return {};
  }
  response.clear_diagnostics();
  if (!timeline.chunks.empty()) return TakeChunk(response);
  return of_points ? CutPoints(response) : CutSegments(max_segments, response);
}

CallStep PlanCall::TakeChunk(Response& response) {
  std::vector<Chunk>& chunks = pass_.job().timeline().chunks;
  totals_.set_bytes(totals_.bytes() + chunks.front().bytes.size());
  v1::Chunk& chunk = *response.mutable_chunk();
  chunk.Clear();
  EncodeChunk(chunks.front(), chunk);
  chunks.erase(chunks.begin());
  return Seal(chunk);
}

CallStep PlanCall::CutPoints(Response& response) {
  std::vector<Point>& points = pass_.job().timeline().points;
  const std::size_t count = std::min(points.size(), kBatchPoints);
  if (count == 0) return Finish(response);
  totals_.set_points(totals_.points() + count);
  v1::PointBatch& batch = *response.mutable_points();
  batch.Clear();
  EncodePoints(std::span(points).first(count), pass_.upload().job().output().has_plotfile(), batch);
  points.erase(points.begin(), points.begin() + static_cast<std::ptrdiff_t>(count));
  return Seal(batch);
}

CallStep PlanCall::CutSegments(std::size_t max_segments, Response& response) {
  Job& job = pass_.job();
  CutBatch(job.timeline(), max_segments, batch_);
  if (batch_.segments.empty() && batch_.events.empty()) return Finish(response);

  totals_.set_segments(totals_.segments() + batch_.segments.size());
  totals_.set_events(totals_.events() + batch_.events.size());
  v1::SegmentBatch& batch = *response.mutable_batch();
  batch.Clear();
  EncodeBatch(batch_, job.summary().path.axes, batch);
  return Seal(batch);
}

template <typename Batch>
CallStep PlanCall::Seal(Batch& batch) {
  totals_.set_batches(totals_.batches() + 1);
  batch.set_number(totals_.batches());
  batch.SerializeToString(&scratch_);
  output_digest_.Add(scratch_);
  const ResumeToken token = {batch.number(), request_digest_.Value(), output_digest_.Value()};
  if (!resume_from_) {
    batch.set_resume_token(token.Serialize());
    return {.send = true};
  }
  if (token.batch == resume_from_->batch) {
    if (token.output_digest != resume_from_->output_digest) return RefuseResume();
    resume_from_.reset();
  }
  return {};
}

CallStep PlanCall::Finish(Response& response) {
  if (resume_from_) return RefuseResume();
  totals_.set_duration_s(pass_.job().summary().time.duration_s);
  *response.mutable_end() = totals_;
  return {.send = true, .end = absl::OkStatus()};
}

}  // namespace glidepath
