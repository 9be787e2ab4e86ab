// The fuzzers' assertion, which holds in every kind of build.
#pragma once

#include <cstdio>
#include <cstdlib>
#include <string>

namespace glidepath::fuzz {

// A few bytes can ask for hours of work, so a job is left after this many steps.
inline constexpr int kMostSteps = 100;

inline void Require(bool holds, const char* promise, const std::string& detail = {}) {
  if (holds) return;
  std::fprintf(stderr, "Broken promise: %s. %s\n", promise, detail.c_str());
  std::abort();
}

}  // namespace glidepath::fuzz
