// Times for people.
#pragma once

#include <fmt/core.h>

#include <cmath>
#include <string>

namespace glidepath {

// h:mm:ss, to the nearest second.
inline std::string ClockTime(double seconds) {
  const long long whole = std::llround(seconds);
  return fmt::format("{}:{:02}:{:02}", whole / 3600, whole / 60 % 60, whole % 60);
}

}  // namespace glidepath
