// The gateway for Klipper's serial port.
#pragma once

#include "client/gateway/gateway.h"

namespace glidepath::gateway {

absl::StatusOr<std::string> AsSentToKlipper(std::string_view command, std::uint64_t number);
std::unique_ptr<Gateway> MakeKlipperGateway(Link& link, Session& session);

}  // namespace glidepath::gateway
