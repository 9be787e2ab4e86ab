#include "server/call/plan_call.h"

#include <fmt/core.h>

#include <algorithm>
#include <utility>
#include <vector>

#include "planner/base/text.h"
#include "planner/output/segments/batches.h"
#include "proto/wire/batch_encoder.h"
#include "proto/wire/command_wire.h"
#include "proto/wire/to_proto.h"

namespace glidepath {
namespace {

constexpr std::size_t kBatchPoints = 4096;
// A step goes on past a full batch.
constexpr std::size_t kSpareSegments = 384;
constexpr const char* kAnotherPlan =
    "this replica's plan differs from the one that the resume token came from";

// Each worker keeps one large buffer of segments and one message, and lends them to the stream at
// hand. So a stream that waits for its reader holds neither, and a batch allocates little.
thread_local std::vector<Segment> spare_segments;
thread_local v1::PlanResponse batch_response;

void MakeRoom(std::vector<Segment>& segments, std::size_t count) {
  if (segments.capacity() >= count) return;
  spare_segments.reserve(count);
  spare_segments.assign(segments.begin(), segments.end());
  segments = std::exchange(spare_segments, {});
}

}  // namespace

absl::Status PlanCall::Accept(Parser parse) { return AcceptAs<v1::PlanRequest>(parse); }

Stage PlanCall::stage() const {
  if (phase_ != Phase::kStreaming) return Stage::kCheck;
  return resume_from_ ? Stage::kReplay : Stage::kStream;
}

CallStep PlanCall::Step() {
  if (phase_ == Phase::kStarting) return Start();
  return phase_ == Phase::kChecking ? Check() : Stream();
}

CallStep PlanCall::Start() {
  phase_ = Phase::kChecking;
  request_digest_ = upload().FinishDigest();
  const v1::Job& job = upload().job();
  const auto* output = v1::Output::descriptor()->FindFieldByNumber(job.output().kind_case());
  record().output = output != nullptr ? std::string_view{output->name()} : "segments";
  if (job.resume_token().empty()) return {};

  record().resume = Resume::kAsked;
  absl::StatusOr<ResumeToken> parsed = ResumeToken::Parse(job.resume_token());
  if (!parsed.ok()) return RefuseResume(MessageOf(parsed.status()));
  if (parsed->request_digest != request_digest_) {
    return RefuseResume(
        "the resume token is for another document, machine, option or planner version");
  }
  resume_from_ = *std::move(parsed);
  return {};
}

CallStep PlanCall::RefuseResume(const std::string& cause) {
  record().resume = Resume::kRefused;
  return {.end = absl::FailedPreconditionError(cause)};
}

CallStep PlanCall::Check() {
  const absl::StatusOr<bool> more = StepFirstPass(true);
  if (!more.ok()) return {.end = more.status()};
  if (*more) return {};

  v1::PlanResponse response;
  ToProto(upload().machine_warnings(), *response.mutable_diagnostics());
  ToProto(job().diagnostics(), *response.mutable_diagnostics());
  if (!job().valid()) return {.send = response.SerializeAsString(), .end = job().FirstError()};
  ToProto(job().summary(), *response.mutable_summary());
  output_digest_.Add(response.summary().SerializeAsString());
  phase_ = Phase::kStreaming;
  return {.send = response.SerializeAsString()};
}

CallStep PlanCall::Stream() {
  const v1::Output& output = upload().job().output();
  const bool of_points = output.has_plotfile() || output.has_partition();
  const std::uint32_t asked = output.segments().max_batch_segments();
  const std::size_t max_segments = asked > 0 ? asked : kDefaultBatchSegments;
  const Timeline& timeline = job().timeline();
  const bool full = !timeline.chunks.empty() || timeline.points.size() >= kBatchPoints ||
                    (!of_points && HoldsFullBatch(timeline, max_segments));
  if (more_to_plan_ && !full) {
    if (output.has_segments() || output.kind_case() == v1::Output::KIND_NOT_SET)
      MakeRoom(job().timeline().segments, max_segments + kSpareSegments);
    const absl::StatusOr<bool> more = job().PlanStep();
    if (!more.ok()) return {.end = more.status()};
    more_to_plan_ = *more;
    return {};
  }
  if (!timeline.chunks.empty()) return TakeChunk();
  return of_points ? CutPoints() : CutSegments(max_segments);
}

CallStep PlanCall::TakeChunk() {
  std::vector<Chunk>& chunks = job().timeline().chunks;
  totals_.set_bytes(totals_.bytes() + chunks.front().bytes.size());
  v1::PlanResponse response;
  v1::Chunk& chunk = *response.mutable_chunk();
  EncodeChunk(chunks.front(), chunk);
  chunks.erase(chunks.begin());
  return Seal(response, chunk);
}

CallStep PlanCall::CutPoints() {
  std::vector<Point>& points = job().timeline().points;
  const std::size_t count = std::min(points.size(), kBatchPoints);
  if (count == 0) return Finish();
  totals_.set_points(totals_.points() + count);
  v1::PlanResponse response;
  v1::PointBatch& batch = *response.mutable_points();
  EncodePoints(std::span(points).first(count), upload().job().output().has_plotfile(), batch);
  points.erase(points.begin(), points.begin() + static_cast<std::ptrdiff_t>(count));
  return Seal(response, batch);
}

CallStep PlanCall::CutSegments(std::size_t max_segments) {
  // This takes the large buffer with it.
  Timeline cut;
  CutBatch(job().timeline(), max_segments, cut);
  if (cut.segments.empty() && cut.events.empty()) return Finish();

  totals_.set_segments(totals_.segments() + cut.segments.size());
  totals_.set_events(totals_.events() + cut.events.size());
  v1::SegmentBatch& batch = *batch_response.mutable_batch();
  batch.Clear();
  EncodeBatch(cut, job().summary().path.axes, batch);
  spare_segments = std::move(cut.segments);
  return Seal(batch_response, batch);
}

template <typename Batch>
CallStep PlanCall::Seal(v1::PlanResponse& response, Batch& batch) {
  totals_.set_batches(totals_.batches() + 1);
  batch.set_number(totals_.batches());
  // The token has a digest of these bytes, and is put in its place afterwards.
  batch.set_resume_token(std::string(ResumeToken::kBytes, '?'));
  std::string bytes = response.SerializeAsString();
  output_digest_.Add(bytes);
  output_bytes_ += bytes.size();
  if (max_output_bytes_ != 0 && output_bytes_ > max_output_bytes_) {
    return {.end = absl::ResourceExhaustedError(
                fmt::format("the plan is larger than {} bytes; split the job", max_output_bytes_))};
  }
  const ResumeToken token = {batch.number(), request_digest_, output_digest_.Value()};
  if (!resume_from_) {
    bytes.replace(bytes.find(batch.resume_token()), ResumeToken::kBytes, token.Serialize());
    ++record().batches;
    return {.send = std::move(bytes)};
  }
  if (token.batch == resume_from_->batch) {
    if (token.output_digest != resume_from_->output_digest) return RefuseResume(kAnotherPlan);
    resume_from_.reset();
    record().resume = Resume::kAccepted;
  }
  return {};
}

CallStep PlanCall::Finish() {
  if (resume_from_) return RefuseResume(kAnotherPlan);
  totals_.set_duration_s(job().summary().time.duration_s);
  v1::PlanResponse response;
  *response.mutable_end() = totals_;
  return {.send = response.SerializeAsString(), .end = absl::OkStatus()};
}

}  // namespace glidepath
