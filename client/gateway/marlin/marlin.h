// The gateway for Marlin, and for Prusa's firmware, which follows it.
#pragma once

#include "client/gateway/gateway.h"

namespace glidepath::gateway {

absl::StatusOr<std::string> AsSentToMarlin(std::string_view command, std::uint64_t number);
std::unique_ptr<Gateway> MakeMarlinGateway(Link& link, Session& session);

}  // namespace glidepath::gateway
