#include "tests/support/expect.h"

namespace glidepath::testing {
namespace {

using ::testing::HasSubstr;
using ::testing::Not;

Planned Packets(const std::string& text, int version = 3) {
  return Plan(text, {.output = {.kind = OutputKind::kJsonToolpath,
                                .commands = {.jsontoolpath_version = version}}});
}

TEST(PacketWriter, AMoveHasEveryAxisAndAFeedPerSecond) {
  EXPECT_EQ(
      Packets("M83\nG1 X1 Y2 Z3 E0.5 F600\n").Text(),
      "[\n"
      R"({"command":{"function":"move","parameters":{"x":1,"y":2,"z":3,"a":0.5,"feedrate":10},)"
      R"("metadata":{"relative":{"x":false,"y":false,"z":false,"a":false}},"tags":[]}})"
      "\n]\n");
}

TEST(PacketWriter, EachVersionHasItsOwnComments) {
  const std::string text = R"([{"comment": "a \"b\""}])";
  EXPECT_THAT(Packets(text, 3).Text(), HasSubstr("\n"
                                                 R"({"comment":"a \"b\""})"));
  EXPECT_THAT(Packets(text, 2).Text(),
              HasSubstr(R"("function":"comment","parameters":{"comment":"a \"b\""})"));
  EXPECT_THAT(Packets(text, 1).Text(), Not(HasSubstr("comment")));
  EXPECT_THAT(Packets(text, 1).Warnings(), HasSubstr("1 left-out"));
}

TEST(PacketWriter, OnlyVersionThreeChangesTools) {
  const std::string text = "M83\nG1 X1 E1 F600\nT1\nG1 X2 E2\n";
  EXPECT_THAT(Packets(text).Text(), HasSubstr(R"("change_toolhead","parameters":{"index":1})"));
  EXPECT_THAT(Packets(text).Text(), HasSubstr(R"("a":1,"b":2)"));
  EXPECT_THAT(Packets(text, 2).Errors(), HasSubstr("3 not-writable"));
}

TEST(PacketWriter, FansAndHeatersAreCommandsAndTheRestIsCounted) {
  const Planned plan = Packets("M104 S210\nM106 S51\nG1 X1 F600\nM107\nM900 K1\n");
  EXPECT_THAT(plan.Text(), HasSubstr(R"("temperature":210,"index":0)"));
  EXPECT_THAT(plan.Text(), HasSubstr(R"("fan_duty","parameters":{"value":0.2,"index":0})"));
  EXPECT_THAT(plan.Text(), HasSubstr(R"("toggle_fan","parameters":{"value":false,"index":0})"));
  EXPECT_EQ(plan.Warnings(), "5 left-out");
}

TEST(PacketWriter, AnArchiveReadsBackAsTheSameJob) {
  const Planned plan =
      Plan("M83\nG1 X9 Y0 Z1 E1 F600\nG3 I-9 E5\n", {.output = {OutputKind::kMakerbot}});
  const Planned again = Estimate(plan.Text());
  EXPECT_NEAR(again.summary.path.length_mm, plan.summary.path.length_mm, 0.01);
  EXPECT_THAT(again.end(), IsAt(9, 0, 1, 0, 0, 0, 6));
}

}  // namespace
}  // namespace glidepath::testing
