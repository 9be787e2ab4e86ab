#include "client/batch_decoder.h"

#include <gtest/gtest.h>

#include "proto/wire/batch_encoder.h"
#include "tests/support/planning.h"

namespace glidepath::testing {
namespace {

TEST(BatchDecoder, RefusesColumnsThatDoNotFit) {
  v1::SegmentBatch whole;
  EncodeBatch({Plan("G1 X50 F6000\nG1 Y50", {.machine = Printer()}).segments, {}}, kLinearAxes,
              whole);
  const auto decodes = [&](auto change) {
    v1::SegmentBatch batch = whole;
    change(batch);
    std::vector<Segment> segments;
    return DecodeSegments(batch, segments).ok();
  };
  EXPECT_TRUE(decodes([](auto&) {}));
  EXPECT_FALSE(decodes([](auto& batch) { batch.add_sources(1); }));
  EXPECT_FALSE(decodes([](auto& batch) { batch.mutable_tracks(0)->add_end_velocities(1); }));
  EXPECT_FALSE(
      decodes([](auto& batch) { batch.mutable_tracks(0)->set_axis(v1::AXIS_UNSPECIFIED); }));
  EXPECT_FALSE(decodes(
      [](auto& batch) { batch.mutable_tracks(0)->mutable_velocity_steps()->set_segments(0, 99); }));
}

}  // namespace
}  // namespace glidepath::testing
