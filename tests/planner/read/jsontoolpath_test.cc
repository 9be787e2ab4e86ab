#include <fmt/format.h>

#include "planner/read/json/json_reader.h"
#include "tests/support/expect.h"
#include "tests/support/random.h"
#include "tests/support/text_forms.h"

namespace glidepath::testing {
namespace {

using ::testing::HasSubstr;

std::string Command(const std::string& function, const std::string& parameters,
                    const std::string& more = "") {
  return R"({"command": {"parameters": {)" + parameters + R"(}, "function": ")" + function + "\"" +
         more + "}}";
}

std::string List(const std::vector<std::string>& packets) {
  return fmt::format("[{}]\n", fmt::join(packets, ",\n"));
}

std::string MoveTo(const std::string& axes, const std::string& more = "") {
  return Command("move", axes + R"(, "feedrate": 10)", more);
}

TEST(JsonToolpathMoves, HaveARelativeFlagForEachAxis) {
  const std::string both = R"("x": 2, "y": 3.5, "a": 1, "b": 4)";
  EXPECT_THAT(
      Plan(List({MoveTo(both),
                 MoveTo(both, R"(, "metadata": {"relative": {"x": true, "y": false, "b": true}})"),
                 MoveTo(both, R"(, "metadata": {"x": true, "b": true})")}))
          .end(),
      IsAt(6, 3.5, 0, 0, 0, 0, 1, 12));
}

TEST(JsonToolpathMoves, NeedAFeedOnlyIfTheyHaveALength) {
  EXPECT_EQ(Plan(List({Command("move", R"("x": 0, "feedrate": 0)")})).Errors(), "");
  EXPECT_EQ(Plan(List({"{}", Command("move", R"("x": 1, "feedrate": 0)")})).Errors(), "2 bad-feed");
}

TEST(JsonToolpathMoves, TagsAndCommentsGiveKindsFeaturesAndLayers) {
  const Planned plan = Plan(List({R"j({"comment": "Layer Section 0 (1) \u00e9\ud83d\ude00"})j",
                                  MoveTo(R"("x": 10)", R"(, "tags": ["Travel Move"])"),
                                  Command("comment", R"j("comment": "Layer Section 1 (2)")j"),
                                  MoveTo(R"("x": 40)", R"(, "tags": ["Inset"])")}));
  EXPECT_EQ(plan.segments.front().kind, MotionKind::kRapid);
  EXPECT_EQ(plan.segments.back().source, 4);
  EXPECT_EQ(plan.events.at(0).event.text, "Layer Section 0 (1) é😀");
  EXPECT_NEAR(plan.summary.time.layers.at(1).duration_s, 3, 0.01);
  EXPECT_EQ(plan.summary.time.features.at(1).name, "Inset");
}

TEST(JsonToolpathDevices, BecomeEvents) {
  const Planned plan =
      Plan(List({Command("change_toolhead", R"("index": 1, "x": 5, "y": 5)"),
                 Command("set_toolhead_temperature", R"("temperature": 215)"),
                 Command("wait_for_temperature", R"("index": 1)"),
                 Command("fan_duty", R"("value": 0.5)"), Command("toggle_fan", R"("value": false)"),
                 Command("toggle_fan", R"("value": true)"), Command("delay", R"("seconds": 2)")}));
  std::vector<double> values;
  values.reserve(plan.events.size());
  for (const TimedEvent& timed : plan.events)
    values.push_back(timed.event.value + timed.event.index * 1000);
  EXPECT_THAT(values, ::testing::ElementsAre(1000, 1215, 1215, 1000.5, 1000, 1000.5));
  EXPECT_EQ(plan.summary.path.waits, 2);
  EXPECT_EQ(plan.duration_s(), 2);
  EXPECT_EQ(plan.Warnings(), "");
}

TEST(JsonToolpathUnknowns, AreSkippedAndCountedInOneWarningEach) {
  const std::string odd = R"({"future": [{"a": [null, true, "]"]}]})";
  const Planned plan = Plan(List({odd, odd, Command("home_axis", R"("x": "all")"),
                                  R"({"command": {}})", MoveTo(R"("x": 1, "c": 9, "index": 0)")}));
  EXPECT_THAT(plan.end(), IsAt(1));
  ASSERT_EQ(plan.diagnostics.size(), 3);
  EXPECT_THAT(plan.diagnostics[0].message, HasSubstr("2 unknown packets: 'future' (2)"));
  EXPECT_THAT(plan.diagnostics[1].message, HasSubstr("2 unknown commands"));
  EXPECT_THAT(plan.diagnostics[2].message, HasSubstr("2 unknown keys"));
}

TEST(JsonToolpathFaults, NameTheirLine) {
  for (const auto& [packet, code] : std::initializer_list<std::pair<std::string, std::string>>{
           {Command("change_toolhead", R"("index": 1.0)"), "bad-word"},
           {Command("toggle_fan", R"("value": 1)"), "bad-word"},
           {Command("delay", ""), "bad-word"},
           {MoveTo(R"("x": "1")"), "bad-word"},
           {MoveTo(R"("x": null)"), "bad-word"},
           {MoveTo(R"("x": 3.16.000)"), "bad-number"},
           {MoveTo(R"("x": 34.8-)"), "bad-number"},
           {MoveTo(R"("x": 1e999)"), "bad-number"},
           {MoveTo(R"("x": 1,5)"), "syntax"},
           {MoveTo(R"("x": 1, "x": 2)"), "syntax"},
           {MoveTo(R"("x": 1)", R"(, "metadata": {"x": 1})"), "syntax"},
           {"{},", "syntax"},
           {"{}] [", "syntax"},
           {R"({"a": )" + std::string(99, '['), "too-large"},
           {R"({"a": ")" + std::string(2 * JsonReader::kMaxItemBytes, 'x'), "too-large"}}) {
    EXPECT_EQ(Plan(List({"{}", packet})).Errors(), "2 " + code) << packet.substr(0, 99);
  }
}

TEST(JsonToolpathText, IsRefusedWhereverItIsCutShort) {
  const std::string whole = List({MoveTo(R"("x": 12.5)"), R"({"comment": "a\n"})"});
  for (std::size_t size = 1; size < whole.size() - 1; ++size) {
    EXPECT_FALSE(Plan(whole.substr(0, size), {.format = Format::kJsonToolpath}).valid) << size;
  }
}

TEST(JsonToolpathText, ReadsAlikeWhereverABlockEnds) {
  const std::string packet =
      MoveTo(R"("x" : -12.5e-1, "y": 0.1234567890123456789)", R"(, "tags": ["\u0041nchor"])");
  for (std::size_t shift = 0; shift < 620; ++shift) {
    const Planned plan =
        Estimate("[" + std::string(TextStream::kBlockBytes - shift, '\n') + packet + "]",
                 {.format = Format::kJsonToolpath});
    ASSERT_THAT(plan.end(), IsAt(-1.25, 0.1234567890123456789)) << shift;
    ASSERT_EQ(plan.summary.time.features.at(0).name, "Anchor") << shift;
  }
}

TEST(JsonToolpathText, PlansAlikeInEveryForm) {
  EXPECT_EQ(FormsThatPlanDifferently(
                List({"{\"comment\": \"90\xC2\xB0 turn\"}", MoveTo(R"("x": 5)")}), false),
            "");
}

TEST(JsonNumbers, RoundAsTheCLibraryDoes) {
  Random random(1);
  for (int i = 0; i < 20000; ++i) {
    const std::string text =
        fmt::format("{:.{}f}", random.Scale(1e-4, 1e9) * (i % 2 * 2 - 1), random.Below(18));
    const MemoryDocument document(text);
    JsonNumber number;
    ASSERT_TRUE(JsonReader(document, false).ReadNumber(number));
    ASSERT_EQ(number.value, std::stod(text)) << text;
  }
}

}  // namespace
}  // namespace glidepath::testing
