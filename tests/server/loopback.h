// A real server on a loopback port, for tests.
#pragma once

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <chrono>
#include <sstream>
#include <thread>

#include "client/batch_decoder.h"
#include "client/client.h"
#include "server/grpc/server.h"
#include "tests/support/planning.h"

namespace glidepath::testing {

struct Streamed {
  absl::Status status;
  std::vector<v1::PlanResponse> responses;

  [[nodiscard]] std::vector<Segment> Segments() const {
    std::vector<Segment> all;
    std::vector<Segment> batch;
    for (const v1::PlanResponse& response : responses) {
      EXPECT_TRUE(DecodeSegments(response.batch(), batch).ok());
      all.insert(all.end(), batch.begin(), batch.end());
    }
    return all;
  }
};

class Loopback {
 public:
  // One worker, so that a job that held it would show.
  explicit Loopback(const SpoolOptions& spool = {})
      : server_(
            Server::Start({.listen_address = "127.0.0.1:0", .workers = 1, .spool = spool}).value()),
        client_(Client::Connect("127.0.0.1:" + std::to_string(server_->port()))) {}

  [[nodiscard]] const Server& server() const { return *server_; }
  [[nodiscard]] const Client& client() const { return client_; }

  [[nodiscard]] Streamed Plan(const std::string& text, const v1::Job& job = {}) const {
    std::istringstream document(text);
    Streamed streamed;
    streamed.status = client_.Plan(job, document, [&](const v1::PlanResponse& response) {
      streamed.responses.push_back(response);
      return absl::OkStatus();
    });
    return streamed;
  }

  [[nodiscard]] absl::StatusOr<v1::EstimateResponse> Estimate(
      const std::string& text, const v1::Job& job = {}, const CallOptions& options = {}) const {
    std::istringstream document(text);
    return client_.Estimate(job, document, options);
  }

 private:
  std::unique_ptr<Server> server_;
  Client client_;
};

// The wait is only a bound for a test that has failed.
template <typename Condition>
bool Eventually(Condition holds) {
  for (int i = 0; i < 6000 && !holds(); ++i)
    std::this_thread::sleep_for(std::chrono::milliseconds(5));
  return holds();
}

inline std::string Zigzag(int pairs) {
  return "M83\nG91\nG1 F6000\n" + Repeated("G1 X9 Y1 E1\nG1 X-9 Y1 E1\n", pairs);
}

}  // namespace glidepath::testing
