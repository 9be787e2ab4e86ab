#include "server/call/call_record.h"

#include "planner/read/formats.h"

namespace glidepath {
namespace {

double Seconds(CallMeter::Clock::duration time) {
  return std::chrono::duration<double>(time).count();
}

}  // namespace

Outcome CallRecord::outcome() const {
  if (refusal) return Outcome::kRefused;
  if (was_drained) return Outcome::kDrained;
  if (is_invalid) return Outcome::kInvalid;
  switch (status.code()) {
    case absl::StatusCode::kOk:
      return Outcome::kOk;
    case absl::StatusCode::kCancelled:
      return Outcome::kCancelled;
    case absl::StatusCode::kDeadlineExceeded:
      return Outcome::kStalled;
    case absl::StatusCode::kUnauthenticated:
    case absl::StatusCode::kPermissionDenied:
      return Outcome::kDenied;
    case absl::StatusCode::kInvalidArgument:
    case absl::StatusCode::kFailedPrecondition:
    case absl::StatusCode::kNotFound:
      return Outcome::kRejected;
    case absl::StatusCode::kResourceExhausted:
      return Outcome::kTooLarge;
    default:
      return Outcome::kFailed;
  }
}

const std::vector<std::string>& FormatLabels() {
  // Never destroyed, since calls may end while the process does.
  static const auto* const labels = [] {
    auto* names = new std::vector<std::string>(InputFormatNames());
    names->insert(names->begin(), "unknown");
    return names;
  }();
  return *labels;
}

void CallMeter::Enter(std::optional<Stage> stage) {
  if (stage == stage_) return;
  const Clock::time_point now = Clock::now();
  if (stage_) {
    if (stage_ == Stage::kUpload || stage_ == Stage::kFetch) {
      Worked(now - entered_);
      const std::uint64_t bytes =
          record_.received_bytes - std::exchange(told_bytes_, record_.received_bytes);
      for (CallObserver* observer : observers_) observer->Received(bytes);
    }
    for (CallObserver* observer : observers_) observer->LeftStage(record_, *stage_);
  }
  stage_ = stage;
  entered_ = now;
}

void CallMeter::Waited(Clock::duration time) {
  record_.queue_wait_s += Seconds(time);
  for (CallObserver* observer : observers_) observer->Waited(Seconds(time));
}

void CallMeter::Worked(Clock::duration time) {
  record_.stage_s[static_cast<std::size_t>(*stage_)] += Seconds(time);
}

void CallMeter::Sent(std::size_t bytes) {
  record_.sent_bytes += bytes;
  for (CallObserver* observer : observers_) observer->Sent(bytes);
  if (record_.batches == 0 || record_.first_batch_s) return;
  record_.first_batch_s = Seconds(Clock::now() - start_);
  for (CallObserver* observer : observers_) observer->SentFirstBatch(*record_.first_batch_s);
}

void CallMeter::End(const absl::Status& status) {
  Enter(std::nullopt);
  record_.status = status;
  record_.refusal = RefusalIn(status);
  record_.total_s = Seconds(Clock::now() - start_);
  for (CallObserver* observer : observers_) observer->Ended(record_);
}

}  // namespace glidepath
