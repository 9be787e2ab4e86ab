#include "server/runtime/container_limits.h"

#include <gtest/gtest.h>
#include <unistd.h>

#include <fstream>
#include <map>
#include <string>

namespace glidepath {
namespace {

constexpr std::uint64_t kMachineBytes = std::uint64_t{1} << 36U;

ContainerLimits LimitsWith(const std::map<std::string, std::string>& files) {
  const std::filesystem::path root = ::testing::TempDir() + "cgroup-" + std::to_string(getpid());
  for (const auto& [name, text] : files) {
    std::filesystem::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text << '\n';
  }
  const ContainerLimits limits = WithinControlGroups({64, kMachineBytes}, root);
  std::filesystem::remove_all(root);
  return limits;
}

TEST(ContainerLimits, APartOfACpuCountsAsOne) {
  const ContainerLimits limits = LimitsWith({{"proc/self/cgroup", "0::/"},
                                             {"sys/fs/cgroup/cpu.max", "250000 100000"},
                                             {"sys/fs/cgroup/memory.max", "1000000"}});
  EXPECT_EQ(limits.cpus, 3);
  EXPECT_EQ(limits.memory_bytes, 1000000);
}

TEST(ContainerLimits, TheTightestGroupAboveTheProcessHolds) {
  const ContainerLimits limits = LimitsWith({{"proc/self/cgroup", "0::/pod/server"},
                                             {"sys/fs/cgroup/pod/cpu.max", "200000 100000"},
                                             {"sys/fs/cgroup/pod/server/cpu.max", "max 100000"},
                                             {"sys/fs/cgroup/pod/server/memory.max", "max"}});
  EXPECT_EQ(limits.cpus, 2);
  EXPECT_EQ(limits.memory_bytes, kMachineBytes);
}

TEST(ContainerLimits, VersionOne) {
  const ContainerLimits limits =
      LimitsWith({{"proc/self/cgroup", "4:cpu,cpuacct:/docker/1\n3:memory:/docker/1"},
                  {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "50000"},
                  {"sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000"},
                  {"sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712"}});
  EXPECT_EQ(limits.cpus, 1);
  EXPECT_EQ(limits.memory_bytes, kMachineBytes);
}

TEST(ContainerLimits, WithoutGroupsTheMachinesHold) { EXPECT_EQ(LimitsWith({}).cpus, 64); }

}  // namespace
}  // namespace glidepath
