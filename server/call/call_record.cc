#include "server/call/call_record.h"

#include "planner/read/formats.h"

namespace glidepath {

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

}  // namespace glidepath
