// Reads the Machine and Setup messages from files of Protobuf JSON.
#pragma once

#include <filesystem>

#include "absl/status/statusor.h"
#include "glidepath/v1/machine.pb.h"

namespace glidepath {

// Fails with INVALID_ARGUMENT, on an unknown key too. A machine without a name gets the file's.
absl::StatusOr<v1::Machine> ReadMachineFile(const std::filesystem::path& path);
absl::StatusOr<v1::Setup> ReadSetupFile(const std::filesystem::path& path);

}  // namespace glidepath
