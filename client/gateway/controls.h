// The operator's requests, from signals and from a terminal.
#pragma once

#include <cstdint>

namespace glidepath::gateway {

enum class Request : std::uint8_t { kNone, kPause, kResume, kCancel };

// SIGUSR1 pauses, SIGUSR2 resumes, and SIGINT or SIGTERM cancels. SIGHUP is ignored, so that a lost
// login does not stop a job. These last until the process ends.
void CatchControlSignals();

// The latest request, once. A cancel stays. On a terminal, a line "p", "r" or "c" is one too.
Request TakeRequest();

}  // namespace glidepath::gateway
