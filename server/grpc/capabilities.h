// What a server can do, and the limits that it tells its callers of.
#pragma once

#include <cstdint>

#include "glidepath/v1/planner_service.pb.h"

namespace glidepath {

inline constexpr int kMaxMessageBytes = 4 * 1024 * 1024;

v1::GetCapabilitiesResponse Capabilities(std::uint64_t max_document_bytes);

}  // namespace glidepath
