// What the gateway itself must know of Marlin's commands.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "client/gateway/job_spool.h"

namespace glidepath::gateway {

// With its line number, checksum and newline.
std::string Framed(std::int64_t number, std::string_view command);

// Whether it lays filament along a path. Its E must be a distance.
bool Prints(std::string_view command);

// For the heaters, fan and spindle that the job may have turned on.
std::vector<std::string> CommandsThatTurnOff(const JobSpool& job);

}  // namespace glidepath::gateway
