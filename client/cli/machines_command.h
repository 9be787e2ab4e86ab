// `glidepath machines`: the built-in machines, or any machine as a machine file.
#pragma once

#include <string>

#include "absl/status/statusor.h"
#include "client/client.h"

namespace glidepath::cli {

// A table if the job names no machine.
absl::StatusOr<std::string> DescribeMachines(const Client& client, const v1::Job& job);

}  // namespace glidepath::cli
