#include "server/runtime/container_limits.h"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <string>

namespace glidepath {
namespace {

using std::filesystem::path;

// "max", -1 and a missing file all mean no limit, and give a number that is not positive.
std::int64_t NumberIn(const path& file, int position = 0) {
  std::ifstream stream(file);
  std::int64_t number = 0;
  for (int i = 0; i <= position; ++i) stream >> number;
  return stream ? number : 0;
}

void LowerTo(const path& group, ContainerLimits& limits) {
  const auto lower_cpus = [&](std::int64_t quota, std::int64_t period) {
    if (quota > 0 && period > 0)
      limits.cpus = static_cast<int>(std::min<std::int64_t>(limits.cpus, (quota - 1) / period + 1));
  };
  lower_cpus(NumberIn(group / "cpu.max"), NumberIn(group / "cpu.max", 1));
  lower_cpus(NumberIn(group / "cpu.cfs_quota_us"), NumberIn(group / "cpu.cfs_period_us"));
  for (const char* name : {"memory.max", "memory.limit_in_bytes"}) {
    if (const std::int64_t bytes = NumberIn(group / name); bytes > 0)
      limits.memory_bytes = std::min<std::uint64_t>(limits.memory_bytes, bytes);
  }
}

ContainerLimits MachineLimits() {
  cpu_set_t allowed;
  const bool is_known = sched_getaffinity(0, sizeof allowed, &allowed) == 0;
  return {is_known ? CPU_COUNT(&allowed) : static_cast<int>(sysconf(_SC_NPROCESSORS_ONLN)),
          static_cast<std::uint64_t>(sysconf(_SC_PHYS_PAGES) * sysconf(_SC_PAGESIZE))};
}

}  // namespace

ContainerLimits OwnLimits() { return WithinControlGroups(MachineLimits()); }

ContainerLimits WithinControlGroups(ContainerLimits limits, const path& root) {
  // Each line is NUMBER:CONTROLLERS:PATH, with no controllers in version 2.
  std::ifstream groups(root / "proc/self/cgroup");
  std::string number;
  std::string controllers;
  std::string name;
  while (std::getline(groups, number, ':') && std::getline(groups, controllers, ':') &&
         std::getline(groups, name)) {
    path group = root / "sys/fs/cgroup" / controllers;
    LowerTo(group, limits);
    for (const path& part : path(name).relative_path()) LowerTo(group /= part, limits);
  }
  return limits;
}

}  // namespace glidepath
