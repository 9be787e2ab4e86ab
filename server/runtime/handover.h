// gRPC orders what precedes an operation before its reaction, and all of a call before OnDone().
// ThreadSanitizer cannot see into the library, so it is told. In other builds this is nothing.
#pragma once

#ifdef GLIDEPATH_THREAD_SANITIZE
#include <sanitizer/tsan_interface.h>
#endif

namespace glidepath {

inline void HandToGrpc([[maybe_unused]] void* call) {
#ifdef GLIDEPATH_THREAD_SANITIZE
  __tsan_release(call);
#endif
}

inline void TakeFromGrpc([[maybe_unused]] void* call) {
#ifdef GLIDEPATH_THREAD_SANITIZE
  __tsan_acquire(call);
#endif
}

}  // namespace glidepath
