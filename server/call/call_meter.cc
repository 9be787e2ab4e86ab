#include "server/call/call_meter.h"

#include <utility>

namespace glidepath {
namespace {

double Seconds(CallMeter::Clock::duration time) {
  return std::chrono::duration<double>(time).count();
}

}  // namespace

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
