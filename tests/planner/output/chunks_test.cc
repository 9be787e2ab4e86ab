#include <fmt/core.h>

#include <stdexcept>

#include "tests/support/writing.h"

namespace glidepath::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Pair;

// Each layer has 102 lines, and the first starts on line 5.
std::string Layers(int count) {
  std::string text = "M140 S60\nM104 S200\nM83\nM204 S500\n";
  for (int layer = 1; layer <= count; ++layer) {
    text += fmt::format(";LAYER_CHANGE\nG1 Z{} F600\n", layer) +
            Repeated("G1 X20 E1 F1200\nG1 X0 E1\n", 50);
  }
  return text;
}

Planned Chunked(const ChunkLimits& limits, const std::optional<Restart>& restart = {}) {
  return Written(
      Layers(3), Dialect::kKlipper,
      {.machine = Printer(), .output = {.commands = {.chunks = limits}}, .restart = restart});
}

TEST(Chunks, BoundsCutAtWholeCommandsAndDoNotChangeTheFile) {
  for (const ChunkLimits limits : {ChunkLimits{.bytes = 512}, ChunkLimits{.seconds = 5}}) {
    const Planned plan = Chunked(limits);
    EXPECT_EQ(plan.Text(), Chunked({}).Text());
    EXPECT_GT(plan.chunks.size(), 6U);
    double time_s = 0;
    for (const Chunk& chunk : plan.chunks) {
      EXPECT_LE(chunk.bytes.size(), limits.bytes);
      EXPECT_LE(chunk.end_time_s - chunk.start_time_s, limits.seconds);
      EXPECT_TRUE(chunk.bytes.ends_with('\n'));
      EXPECT_EQ(chunk.start_time_s, std::exchange(time_s, chunk.end_time_s));
    }
    EXPECT_EQ(time_s, plan.duration_s());
  }
}

TEST(Chunks, ALayerStartsAChunkWithTheMachinesState) {
  const Planned plan = Chunked({.with_lines = true});
  ASSERT_EQ(plan.chunks.size(), 4U);
  const Chunk& chunk = plan.chunks[2];
  EXPECT_EQ(std::pair(chunk.lowest_source, chunk.highest_source), std::pair(107U, 208U));
  EXPECT_NEAR(chunk.start_time_s, plan.summary.time.layers[0].duration_s, 1e-9);
  EXPECT_EQ(std::ssize(chunk.line_sources), std::ranges::count(chunk.bytes, '\n'));
  const MachineState& state = chunk.state;
  EXPECT_THAT(state.position, IsAt(0, 0, 1, 0, 0, 0, 100));
  EXPECT_THAT(state.tool_heaters, ::testing::ElementsAre(Pair(0, 200)));
  EXPECT_EQ(std::tuple(state.layer, state.feed, state.bed_heater, state.acceleration, state.modes),
            std::tuple(2U, 20.0, 60.0, 500.0, "G21 G90 M83"));
}

TEST(Restart, ALineALayerAndATimeFindTheSamePlace) {
  const Planned by_line = Chunked({}, Restart{Restart::By::kSource, 107});
  EXPECT_EQ(Chunked({}, Restart{Restart::By::kLayer, 2}).Text(), by_line.Text());
  EXPECT_THAT(Body(by_line),
              ::testing::StartsWith("M204 S500|;LAYER_CHANGE|G1 X0 Y0 Z2 F600|G1 X20 E1 F1200|"));
  EXPECT_NEAR(by_line.summary.path.extrusion_mm, 200, 1e-9);
  EXPECT_EQ(by_line.summary.restart->state.bed_heater, 60);

  const double time_s = Chunked({}).chunks[2].start_time_s + 0.01;
  EXPECT_EQ(Chunked({}, Restart{Restart::By::kTime, time_s}).summary.restart->source, 108U);
}

TEST(Restart, SegmentsBeginAtRestAtTimeZero) {
  const Planned plan = Plan("G1 X10 F6000\nG1 X20\nG1 X30\n",
                            {.machine = Printer(), .restart = Restart{Restart::By::kSource, 2}});
  EXPECT_THAT(plan.segments.front().start_position, IsAt(10));
  EXPECT_THAT(plan.segments.front().start_velocity, IsAt(0));
  EXPECT_EQ(plan.segments.front().start_time_s, 0);
  EXPECT_NEAR(plan.duration_s(), 0.3, 1e-9);
}

TEST(Restart, AMillGetsItsOffsetsAndModesAgain) {
  glidepath::Setup setup;
  setup.work_offsets[1] = {{300, 200, -50}};
  setup.tools[1] = {.offset = {{0, 0, 30}}};
  const Planned plan = Written(
      "G55 G43 H1 G61\nG0 X1 Y2 Z3\nM4 S900 M8\nG1 X5 F60\nM2\n", Dialect::kLinuxCnc,
      {.dialect = Dialect::kLinuxCnc, .setup = setup, .restart = Restart{Restart::By::kSource, 4}});
  EXPECT_EQ(Body(plan), "G61|G55|G43 H1|M4 S900|M8|G1 X5 Y2 Z3 F60|M2|");
  EXPECT_THAT(plan.summary.restart->state.modes, HasSubstr("G55 G43 H1"));
  EXPECT_THAT(plan.summary.restart->state.position, IsAt(301, 202, -17));
  EXPECT_EQ(plan.summary.restart->state.spindle_rpm, -900);
}

TEST(Restart, APlacePastTheEndIsRefused) {
  EXPECT_THAT(
      [] {
        Chunked({}, Restart{Restart::By::kLayer, 4});
      },
      ::testing::ThrowsMessage<std::runtime_error>(HasSubstr("has 3 layers")));
}

}  // namespace
}  // namespace glidepath::testing
