// What grbl's status reports and codes mean.
#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace glidepath::gateway {

// From a report such as "<Hold:0|MPos:0.000,0.000,0.000|Bf:15,128>".
struct GrblStatus {
  static GrblStatus Parse(std::string_view line);

  std::string state;
  std::optional<std::size_t> free_bytes = {};  // Of the receive buffer.
  bool says_unhomed = false;                   // Only grblHAL tells.
};

// An "error:N" or "ALARM:N" line, with its meaning where that is known.
std::string ExplainGrblCode(std::string_view line);

}  // namespace glidepath::gateway
