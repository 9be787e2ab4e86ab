// What the process's control groups allow it, which neither gRPC nor the C++ library looks at.
#pragma once

#include <cstdint>
#include <filesystem>

namespace glidepath {

struct ContainerLimits {
  int cpus = 1;  // A quota's fraction is rounded up.
  std::uint64_t memory_bytes = 0;
};

// The CPUs that the process may run on and the machine's memory, within its control groups.
ContainerLimits OwnLimits();

// Lowers `limits` to those of the process's group and of every group above it, in version 1 or 2.
ContainerLimits WithinControlGroups(ContainerLimits limits,
                                    const std::filesystem::path& root = "/");

}  // namespace glidepath
