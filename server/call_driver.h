// Takes a call from the door to its end, and runs it on the worker pool a slice at a time.
#pragma once

#include <atomic>
#include <chrono>
#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>
#include <string>
#include <string_view>

#include "server/call_meter.h"
#include "server/environment.h"

namespace google::protobuf {
class MessageLite;
}  // namespace google::protobuf

namespace glidepath {

class Call;

// At any moment a call has exactly one thing under way: a read, a fetch, a slice or a write. Each
// starts the next as its last act, so a call whose reader has stopped is only a pending write. The
// one exception is the watchdog, which may take a call over from a read that has stalled.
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

  template <typename Task>
  void Submit(Task task);
  void Read();
  void AcceptRequest();
  void EndUpload();
  void Fetch();
  absl::Status MayGoOnChecking();
  void RunSlice();
  void Send(std::string response, const std::optional<absl::Status>& end);
  void End(absl::Status status);

  CallEnvironment& environment_;
  CallMeter meter_;
  std::unique_ptr<Call> call_;
  std::optional<absl::Status> end_;  // To follow the write that is under way.
  std::uint64_t tasks_ = 0;
  std::uint64_t bytes_at_progress_ = 0;
  std::atomic<bool> cancelled_ = false;

  // Guards the rest, and is held whenever the call passes to the transport or back.
  std::mutex mutex_;
  Share stream_;
  Share job_;
  Wait wait_ = Wait::kNone;
  Clock::time_point last_progress_;
};

}  // namespace glidepath
