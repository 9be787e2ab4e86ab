// Takes a call from the door to its end, and runs it on the worker pool a slice at a time.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <functional>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

#include "server/call/call.h"
#include "server/call/call_record.h"
#include "server/runtime/environment.h"

namespace glidepath {

// At any moment a call has one thing under way: a read, a fetch or a slice. Each starts the next as
// its last act. A response is written while the next is made, and that one then waits, so a call
// whose reader has stopped is only a pending write and one response. The watchdog may take a call
// over from a read that has stalled.
class CallDriver : private Watchdog::Watched {
 public:
  // `authorization` is that header's value.
  void Start(std::string_view authorization);

 protected:
  CallDriver(CallRecord record, CallEnvironment& environment);
  ~CallDriver() override;

  // The transport reports with these.
  void ReadDone(bool ok);
  void WriteDone(bool ok);
  void Cancel() { cancelled_ = true; }

 private:
  using Clock = Watchdog::Clock;
  enum class Wait : std::uint8_t { kNone, kForRequest, kForFetch, kGivenUp };

  // None of these may report before it returns.
  virtual void BeginRead() = 0;
  // Of the request that was just read.
  virtual bool Parse(google::protobuf::MessageLite& request) = 0;
  virtual void SetResponse(std::string bytes) = 0;
  // Returns false if the response will go with the status instead.
  virtual bool BeginWrite() = 0;
  // The driver may be deleted at any time after this.
  virtual void BeginFinish(const absl::Status& status) = 0;

  void Inspect(Clock::time_point now) override;

  WorkerPool::Age NextAge();
  template <typename Task>
  std::function<void()> ForPool(Task task);
  template <typename Task>
  void Submit(Task task);
  // Only as a task's last act.
  void QueueNextSlice();
  void Read();
  void AcceptRequest();
  void EndUpload();
  void Fetch();
  absl::Status MayGoOnChecking();
  void RunSlice();
  void Deliver(CallStep step);
  // If a write is under way, keeps the step until it is done.
  bool WaitsForWrite(CallStep& step);
  void End(absl::Status status);

  CallEnvironment& environment_;
  CallMeter meter_;
  std::unique_ptr<Call> call_;
  std::uint64_t tasks_ = 0;
  std::uint64_t bytes_at_progress_ = 0;
  std::atomic<bool> cancelled_ = false;

  // Guards the rest, and is held whenever the call passes to the transport or back.
  std::mutex mutex_;
  Share stream_;
  Share job_;
  Wait wait_ = Wait::kNone;
  bool is_writing_ = false;
  std::optional<CallStep> after_write_;
  Clock::time_point last_progress_;
};

}  // namespace glidepath
