// Carries a call over gRPC's callback API, and runs it on the worker pool a slice at a time.
#pragma once

#include <grpcpp/grpcpp.h>

#include <atomic>
#include <chrono>
#include <new>

#include "planner/model/text.h"
#include "server/call.h"
#include "server/call_stats.h"
#include "server/spool.h"
#include "server/worker_pool.h"

namespace glidepath {

// What all calls share. It outlives them.
struct CallEnvironment {
  WorkerPool& pool;
  CallStats& stats;
  SpoolOptions spool;
};

// At any moment a call has exactly one thing under way: a read, a slice or a write. Each starts
// the next as its last act, so nothing needs a lock, and a call whose reader has stopped is only a
// pending write. The reactor deletes itself when gRPC is done with it.
template <typename GrpcReactor, typename Call>
class Reactor : public GrpcReactor {
 public:
  void Start() {
    environment_.stats.Opened();
    this->StartRead(&request_);
  }

  void OnReadDone(bool ok) final {
    if (!ok) {
      Resume();
      return;
    }
    // Accepting may write to disk, which a gRPC thread must not wait for.
    Submit([this] {
      const absl::Status status = call_.Accept(request_);
      status.ok() ? this->StartRead(&request_) : End(status);
    });
  }

  // gRPC also calls this when the deadline passes.
  void OnCancel() final { cancelled_ = true; }

  void OnDone() final {
    CallStats& stats = environment_.stats;
    const Rpc rpc = rpc_;
    const absl::StatusCode code = code_;
    delete this;
    stats.Closed(rpc, code);
  }

 protected:
  Reactor(Rpc rpc, const CallEnvironment& environment)
      : rpc_(rpc), environment_(environment), call_(environment.spool) {}

  virtual typename Call::Response& response() = 0;
  // Starts writing response(); the reactor goes on with Resume() or End().
  virtual void Send(const CallStep& step) = 0;

  void Resume() {
    Submit([this] { RunSlice(); });
  }

  void End(const absl::Status& status) {
    code_ = status.code();
    this->Finish({static_cast<grpc::StatusCode>(status.code()), MessageOf(status)});
  }

 private:
  static constexpr std::chrono::milliseconds kSliceTime{2};
  static constexpr std::uint64_t kYoungTasks = 16;

  template <typename Task>
  void Submit(Task task) {
    const auto age = ++tasks_ <= kYoungTasks ? WorkerPool::Age::kYoung : WorkerPool::Age::kOld;
    environment_.pool.Submit(age, [this, task] {
      try {
        cancelled_ ? End(absl::CancelledError("the call was cancelled")) : task();
      } catch (const std::bad_alloc&) {
        End(absl::ResourceExhaustedError("the server is out of memory"));
      }
    });
  }

  // The clock decides only where a slice ends, never what a step yields.
  void RunSlice() {
    const auto until = std::chrono::steady_clock::now() + kSliceTime;
    CallStep step;
    do {
      step = call_.Step(response());
    } while (!step.send && !step.end && std::chrono::steady_clock::now() < until);
    if (step.send) {
      Send(step);
    } else if (step.end) {
      End(*step.end);
    } else {
      Resume();
    }
  }

  Rpc rpc_;
  const CallEnvironment& environment_;
  Call call_;
  typename Call::Request request_;
  std::uint64_t tasks_ = 0;
  absl::StatusCode code_ = absl::StatusCode::kUnknown;
  std::atomic<bool> cancelled_ = false;
};

// For a call with one response, which gRPC sends along with the status.
template <typename Call>
class UploadReactor final : public Reactor<grpc::ServerReadReactor<typename Call::Request>, Call> {
 public:
  UploadReactor(Rpc rpc, const CallEnvironment& environment, typename Call::Response& response)
      : UploadReactor::Reactor(rpc, environment), response_(response) {}

 private:
  typename Call::Response& response() override { return response_; }
  void Send(const CallStep& /*step*/) override {
    this->End(absl::InternalError("this call has no stream to send on"));
  }

  typename Call::Response& response_;
};

// For a call that streams its responses.
template <typename Call>
class StreamReactor final
    : public Reactor<grpc::ServerBidiReactor<typename Call::Request, typename Call::Response>,
                     Call> {
 public:
  StreamReactor(Rpc rpc, const CallEnvironment& environment)
      : StreamReactor::Reactor(rpc, environment) {}

  void OnWriteDone(bool ok) override {
    if (!ok) {
      this->End(absl::CancelledError("the caller has gone"));
    } else if (end_) {
      this->End(*end_);
    } else {
      this->Resume();
    }
  }

 private:
  typename Call::Response& response() override { return response_; }
  void Send(const CallStep& step) override {
    end_ = step.end;
    this->StartWrite(&response_);
  }

  typename Call::Response response_;
  std::optional<absl::Status> end_;
};

}  // namespace glidepath
