// The operator's requests, from signals and from a terminal.
#pragma once

#include <cstdint>

#include "absl/status/status.h"

namespace glidepath::gateway {

enum class Request : std::uint8_t { kNone, kPause, kResume, kCancel };

// SIGUSR1 pauses, SIGUSR2 resumes, and SIGINT or SIGTERM cancels. SIGHUP is ignored, so that a lost
// login does not stop a job. These last until the process ends.
void CatchControlSignals();

// The latest request, once. A cancel stays. On a terminal, a line "p", "r" or "c" is one too.
Request TakeRequest();
// How often the operator has cancelled. A second time means that a gentle stop is taking too long.
int CountCancels();

inline absl::Status Cancelled() { return absl::CancelledError("the job is cancelled"); }

}  // namespace glidepath::gateway
