// The gateway for grbl 1.1.
#pragma once

#include "client/gateway/gateway.h"

namespace glidepath::gateway {

absl::StatusOr<std::string> AsSentToGrbl(std::string_view command, std::uint64_t number);
std::unique_ptr<Gateway> MakeGrblGateway(Link& link, Session& session);

}  // namespace glidepath::gateway
