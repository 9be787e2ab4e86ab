#include <cstdlib>
#include <filesystem>
#include <future>

#include "tests/server/loopback.h"

namespace glidepath::testing {
namespace {

// Nearly all the work that a small document may ask for: ten seconds or more.
std::string EndlessWork() { return "G61 F6000\n" + Repeated("G2 I10 P10000\n", 4); }

TEST(Scheduling, AReaderThatHasStoppedHoldsNoWorker) {
  const Loopback loopback;
  std::istringstream document("G61 F6000\nG2 I10 P3000\n");
  const absl::Status status = loopback.client().Plan({}, document, [&](const v1::PlanResponse&) {
    const WorkerPool& pool = loopback.server().pool();
    int idle_polls = 0;
    EXPECT_TRUE(Eventually([&] {
      idle_polls = pool.busy() == 0 && pool.queued() == 0 ? idle_polls + 1 : 0;
      return idle_polls > 20;
    }));
    EXPECT_EQ(loopback.server().stats().open(), 1);
    EXPECT_TRUE(loopback.Estimate("G0 X1").value().valid());
    return absl::AbortedError("seen enough");
  });
  EXPECT_TRUE(absl::IsAborted(status));
  EXPECT_TRUE(Eventually([&] { return loopback.server().stats().open() == 0; }));
  EXPECT_EQ(loopback.server().stats().closed(Rpc::kPlan, absl::StatusCode::kCancelled), 1);
}

TEST(Scheduling, ASmallJobPassesALargeOneWhoseDeadlineThenStopsIt) {
  const Loopback loopback;
  auto large = std::async(
      [&] { return loopback.Estimate(EndlessWork(), {}, {.timeout = std::chrono::seconds(3)}); });
  ASSERT_TRUE(Eventually([&] { return loopback.server().pool().busy() == 1; }));
  EXPECT_TRUE(loopback.Estimate("G0 X1").value().valid());
  EXPECT_EQ(loopback.server().stats().closed(Rpc::kEstimate, absl::StatusCode::kCancelled), 0);

  EXPECT_TRUE(absl::IsDeadlineExceeded(large.get().status()));
  EXPECT_TRUE(Eventually([&] { return loopback.server().stats().open() == 0; }));
  EXPECT_EQ(loopback.server().stats().closed(Rpc::kEstimate, absl::StatusCode::kCancelled), 1);
}

TEST(Sources, AServerThatOpensThemItselfCannotListen) {
  const auto open = [](const std::string& url) { return std::make_unique<MemoryDocument>(url); };
  EXPECT_TRUE(Server::Start({.open_source = open}).ok());
  EXPECT_FALSE(Server::Start({.listen_address = "127.0.0.1:0", .open_source = open}).ok());
}

TEST(Spool, MovesALargeDocumentToAFileWithNoName) {
  const std::filesystem::path directory =
      ::testing::TempDir() + "spool-" + std::to_string(getpid());
  std::filesystem::create_directory(directory);
  Spool spool({.directory = directory});
  ASSERT_TRUE(spool.Append(std::string(SpoolOptions().max_memory_bytes, 'a')).ok());
  EXPECT_FALSE(spool.on_disk());
  ASSERT_TRUE(spool.Append("bc").ok());
  EXPECT_TRUE(spool.on_disk());
  EXPECT_TRUE(std::filesystem::is_empty(directory));
  std::string tail(5, '-');
  EXPECT_EQ(spool.ReadAt(SpoolOptions().max_memory_bytes - 1, tail).value(), 3);
  EXPECT_EQ(tail, "abc--");
  std::filesystem::remove(directory);
}

TEST(Spool, ADocumentThatCannotBeHeldFailsOnlyItsOwnCall) {
  std::string folder = ::testing::TempDir() + "glidepath-XXXXXX";
  ASSERT_NE(mkdtemp(folder.data()), nullptr);
  for (const SpoolOptions& options :
       {SpoolOptions{.directory = folder}, SpoolOptions{.directory = "", .max_bytes = 1000}}) {
    const Loopback loopback(options);
    // It goes while the server runs.
    std::filesystem::remove(folder);
    EXPECT_TRUE(absl::IsResourceExhausted(
        loopback.Estimate(Zigzag(50000), {}, {.retry_for = {}}).status()));
    EXPECT_TRUE(loopback.Estimate(Zigzag(1)).value().valid());
  }
}

}  // namespace
}  // namespace glidepath::testing
