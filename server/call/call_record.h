// What became of a call, for metrics and the log.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "server/admission/admission.h"
#include "server/call/call_stats.h"

namespace glidepath {

// kReplay is the planning of what a resumed caller already has.
enum class Stage : std::uint8_t { kUpload, kFetch, kCheck, kReplay, kStream };
inline constexpr std::array<std::string_view, 5> kStageNames = {"upload", "fetch", "check",
                                                                "replay", "stream"};

enum class Resume : std::uint8_t { kNone, kAsked, kAccepted, kRefused };
inline constexpr std::array<std::string_view, 4> kResumeNames = {"none", "asked", "accepted",
                                                                 "refused"};

// docs/operations.md explains each.
enum class Outcome : std::uint8_t {
  kOk,
  kInvalid,
  kRejected,
  kTooLarge,
  kDenied,
  kRefused,
  kStalled,
  kCancelled,
  kDrained,
  kFailed
};
inline constexpr std::array<std::string_view, 10> kOutcomeNames = {
    "ok",      "invalid", "rejected",  "too_large", "denied",
    "refused", "stalled", "cancelled", "drained",   "failed"};

// The name for a document that was not read, and then that of each input format.
const std::vector<std::string>& FormatLabels();

struct CallRecord {
  [[nodiscard]] Outcome outcome() const;

  Rpc rpc = Rpc::kPlan;
  std::string request_id = {};  // The caller's text.
  std::string peer = {};
  std::size_t format = 0;  // In FormatLabels().
  std::string_view output = {};
  absl::Status status = {};
  std::optional<Refusal> refusal = {};
  bool is_invalid = false;
  std::string_view error_code = {};  // Of the document's first error.
  bool was_drained = false;
  Resume resume = Resume::kNone;
  std::uint64_t received_bytes = 0;
  std::uint64_t sent_bytes = 0;
  std::uint64_t moves = 0;
  std::uint64_t batches = 0;
  // By the clock for the upload and the fetch, and a worker's time for the rest.
  std::array<double, kStageNames.size()> stage_s = {};
  double queue_wait_s = 0;
  std::optional<double> first_batch_s = {};
  double total_s = 0;
};

// Hears of things as they happen, because a stream can last for hours. It is called from any
// thread, and must not block.
class CallObserver {
 public:
  virtual ~CallObserver() = default;

  virtual void Waited(double /*seconds*/) {}
  virtual void Received(std::uint64_t /*bytes*/) {}
  virtual void Sent(std::size_t /*bytes*/) {}
  virtual void SentFirstBatch(double /*seconds*/) {}
  virtual void LeftStage(const CallRecord& /*record*/, Stage /*stage*/) {}
  virtual void Ended(const CallRecord& /*record*/) {}
};

}  // namespace glidepath
